import { defineCommand } from '../command.ts';
import { printOutcome } from '../outcome.ts';
import { requireDataDir, Session } from '../session.ts';
import { restoreSnapshot } from '../transfer.ts';

export default defineCommand({
  details: 'A restore takes one seq, so AS OF still shows what was there before it.',
  arguments: [{ name: 'FILE', description: 'A file written by `orrery snapshot`' }],
  examples: ['orrery restore before.json'],
  async run(context) {
    requireDataDir(context);
    printOutcome(context.out, await restoreSnapshot(new Session(context), context.args[0]));
  },
});
