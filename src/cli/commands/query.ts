import { defineCommand } from '../command.ts';
import { printOutcome } from '../outcome.ts';
import { QUERY_OPTIONS } from '../query-options.ts';
import { Shell } from '../shell.ts';

export default defineCommand({
  details: 'Statements separated by semicolons run as one transaction; the last gives the rows.',
  arguments: [
    { name: 'QUERY', description: 'Cypher, a colon command, a file, or - to read stdin' },
  ],
  options: QUERY_OPTIONS,
  examples: [
    'orrery query "MATCH (e:Entity) WHERE e._confidence > 0.8 RETURN e.id, e.x, e.y"',
    `orrery query 'MATCH (e:Entity {id: $id}) RETURN e' --param id=cart-1 --as-of 1 --json`,
    'orrery query ":snapshot before.json"',
  ],
  async run(context) {
    const shell = new Shell(context, context.options);
    const [text] = context.args;
    printOutcome(context.out, await shell.runAlone(shell.textOf(text)));
  },
});
