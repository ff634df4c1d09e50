import { existsSync } from 'node:fs';
import { worldPath } from '../../database/index.ts';
import { defineCommand } from '../command.ts';
import { overview } from '../overview.ts';
import { Session } from '../session.ts';

export default defineCommand({
  examples: ['orrery status --json'],
  run(context) {
    const { dataDir, world } = context.settings;
    const path = dataDir && worldPath(dataDir, world);
    if (path && !existsSync(path))
      context.out.warn(`${path} does not exist, so the graph is empty`);
    context.out.report(overview(new Session(context).database(), context.settings));
  },
});
