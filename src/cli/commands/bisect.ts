import { defineCommand } from '../command.ts';
import { RANGE_OPTIONS, rangeOf } from '../debugging/options.ts';
import { printDifference } from '../debugging/wording.ts';
import { readParameters } from '../parameters.ts';
import { QUERY_OPTIONS } from '../query-options.ts';
import { existingSession } from '../session.ts';

/** Of the rows, and of the changes, at the seq found. */
const SHOWN = 10;

export default defineCommand({
  details:
    'Halving assumes that a query which returns rows goes on doing so to the end of the range. ' +
    'For a condition that came and went, pass --linear, or an --until at which it held.',
  arguments: [
    { name: 'QUERY', description: 'A read that returns rows once things have gone wrong' },
  ],
  options: {
    ...RANGE_OPTIONS,
    linear: { type: 'flag', description: 'Try every seq in turn instead of halving' },
    param: QUERY_OPTIONS.param,
  },
  examples: [
    'orrery bisect "MATCH (p:Person) WHERE p.x > 40 RETURN p.id"',
    'orrery bisect "MATCH (r:Robot {stopped: true}) RETURN r.id" --linear --from 1000',
  ],
  run(context) {
    const { args, options, out } = context;
    const [query] = args;
    const parameters = readParameters(options.param);
    const database = existingSession(context).database();
    const range = { ...rangeOf(database, options), linear: options.linear };
    const { fromSeq = database.stats().earliestSeq, toSeq = database.seq } = range;
    const { seq, probes } = database.bisect(query, parameters, range);
    const { columns, rows, warnings } = database.at(seq ?? toSeq).query(query, parameters);
    for (const warning of warnings) out.warn(warning);
    if (seq === null) {
      const text = range.linear
        ? `No rows at any seq from ${fromSeq} to ${toSeq}.`
        : `No rows at seq ${toSeq}. If they came and went, pass --linear.`;
      return out.report({ seq, probes }, text);
    }
    const already = seq === fromSeq ? ', the start of the range' : '';
    out.report({ seq, probes }, `Rows first appear at seq ${seq}${already} (${probes} probes):\n`);
    if (out.isJson) return;
    out.rows({ columns, rows: rows.slice(0, SHOWN).map((row) => row.values) });
    if (seq === fromSeq) return;
    const differences = database.diff(seq - 1, seq);
    out.line(
      differences.length > 0 ? '\nThat seq changed:' : '\nThat seq changed no stored value.',
    );
    for (const difference of differences.slice(0, SHOWN)) printDifference(out, difference);
    if (differences.length > SHOWN) out.line(`and ${differences.length - SHOWN} more`);
  },
});
