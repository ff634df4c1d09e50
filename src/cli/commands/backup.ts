import { resolve } from 'node:path';
import { backup } from '../../database/index.ts';
import { defineCommand } from '../command.ts';
import { INTO } from '../debugging/options.ts';
import { requireDataDir } from '../session.ts';

export default defineCommand({
  details:
    'It copies every world with its past, the event bus and orrery.toml, and takes no lock. ' +
    'The copy is a data directory that holds every write acknowledged before the command began.',
  options: { into: INTO },
  examples: ['orrery backup --into monday'],
  run(context) {
    const { options, out } = context;
    const worlds = backup(requireDataDir(context), options.into);
    const lines = worlds.map(({ world, seq, bytes }) => `${world}: seq ${seq}, ${bytes} bytes`);
    out.report({ path: resolve(options.into), worlds }, lines.join('\n'));
    out.note(`Wrote ${options.into}`);
  },
});
