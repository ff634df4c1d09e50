import { defineCommand } from '../command.ts';
import { overview } from '../overview.ts';
import { Session } from '../session.ts';

export default defineCommand({
  examples: ['orrery status --json'],
  run(context) {
    context.out.report(overview(new Session(context).database(), context.settings));
  },
});
