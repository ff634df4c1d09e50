import { defineCommand } from '../command.ts';
import { printOutcome } from '../outcome.ts';
import { AS_OF } from '../query-options.ts';
import { existingSession } from '../session.ts';
import { saveSnapshot } from '../transfer.ts';

export default defineCommand({
  arguments: [{ name: 'FILE', description: 'The JSON file to write' }],
  options: { asOf: AS_OF },
  examples: ['orrery snapshot before.json', 'orrery snapshot first.json --as-of 1'],
  run(context) {
    const { args, options, out } = context;
    const session = existingSession(context);
    printOutcome(out, saveSnapshot(session, args[0], session.seqOf(options.asOf)));
  },
});
