import { OBSERVATION_CLASSES, stringifyJson, VERSION } from '../../core/index.ts';
import { defineCommand } from '../command.ts';
import { COMMANDS } from '../command-table.ts';
import { fieldLines } from '../output.ts';
import { overview } from '../overview.ts';
import { Session } from '../session.ts';

const TIPS = [
  "Before acting, filter on _confidence (0 to 1) and _observation_class = 'observed'.",
  'MATCH <pattern> AS OF seq N reads what was known then; AS OF TIME t what was true then.',
  'Pass values with --param name=value. The id of an observed entity is a string.',
  'Check a query with --validate, and see its plan with EXPLAIN.',
  'Exit codes: 1 query error, 2 system error, 3 validation error. Branch on `code` in --json.',
];

export default defineCommand({
  arguments: [{ name: 'ACTION', description: 'synth prints the context', choices: ['synth'] }],
  examples: ['orrery agent-context synth --json'],
  run(context) {
    const database = new Session(context).database();
    const rows = (query: string) => database.query(query).rows.map((row) => row.toObject());
    const callable = rows('CALL db.procedures()');
    const algorithms = callable.filter(({ name }) => String(name).startsWith('algo.'));
    const facts = {
      version: VERSION,
      ...overview(database, context.settings),
      observation_classes: OBSERVATION_CLASSES,
      procedure_count: callable.length,
      algorithm_count: algorithms.length,
    };
    const lists = {
      tips: TIPS,
      schema: rows('CALL db.schema()'),
      procedures: callable.filter((each) => !algorithms.includes(each)),
      algorithms,
      functions: rows('SHOW FUNCTIONS').map(({ signature }) => signature),
      commands: Object.entries(COMMANDS).map(([name, summary]) => `${name}: ${summary}`),
    };
    const sections = Object.entries(lists).map(([title, items]) =>
      [`${title}:`, ...items.map(itemText)].join('\n  '),
    );
    context.out.report({ ...facts, ...lists }, [fieldLines(facts), ...sections].join('\n\n'));
  },
});

function itemText(item: unknown): string {
  if (typeof item === 'string') return item;
  const { signature, description } = item as Record<string, unknown>;
  return signature ? `${signature}  ${description}` : stringifyJson(item);
}
