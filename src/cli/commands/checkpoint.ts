import { defineCommand } from '../command.ts';
import { printOutcome } from '../outcome.ts';
import { existingSession } from '../session.ts';
import { checkpoint } from '../transfer.ts';

export default defineCommand({
  details: 'Checkpoints also happen by themselves, and cost none of the past.',
  examples: ['orrery checkpoint'],
  async run(context) {
    printOutcome(context.out, await checkpoint(existingSession(context)));
  },
});
