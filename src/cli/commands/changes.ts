import { defineCommand } from '../command.ts';
import { DIFFERENCE_COLUMNS, printDifference, rowsOf } from '../debugging/wording.ts';
import { readMoment } from '../moment.ts';
import { existingSession } from '../session.ts';

export default defineCommand({
  details:
    'In the JSON form, `seq` is the last seq covered: pass it next while `has_more` is true.',
  arguments: [
    {
      name: 'SEQ',
      description: 'List what came after this seq or time; else all retained',
      optional: true,
    },
  ],
  options: {
    limit: {
      type: 'integer',
      min: 1,
      default: 1000,
      description: 'End the page with the seq that reaches this many changes',
    },
  },
  examples: ['orrery changes 1200', 'orrery changes 0 --limit 5000 --json'],
  run(context) {
    const { args, options, out, settings } = context;
    const database = existingSession(context).database();
    const since = readMoment(database, args.at(0), 'SEQ') ?? database.stats().earliestSeq;
    const { changes, seq, hasMore } = database.changesSince(since, options);
    if (settings.format === 'table') {
      const width = String(seq).length;
      for (const change of changes) {
        printDifference(out, change, `${String(change.seq).padStart(width)} `);
      }
    } else {
      const rows = rowsOf(changes, ['seq', ...DIFFERENCE_COLUMNS, 'literal']);
      out.rows({ ...rows, seq, extra: { has_more: hasMore } });
    }
    if (hasMore) out.note(`There are more; \`orrery changes ${seq}\` goes on from here.`);
  },
});
