import { resolve } from 'node:path';
import { repair } from '../../database/index.ts';
import { defineCommand } from '../command.ts';
import { printChecks } from '../debugging/checks.ts';
import { INTO } from '../debugging/options.ts';
import { requireDataDir } from '../session.ts';

export default defineCommand({
  details:
    'Each world keeps its log up to the damage, or, where a whole checkpoint follows the damage, ' +
    'from that checkpoint on. The old directory is never changed.',
  options: { into: INTO },
  examples: ['orrery repair --data-dir world --into mended'],
  run(context) {
    const { options, out } = context;
    const checks = repair(requireDataDir(context), options.into);
    printChecks(out, checks, { path: resolve(options.into) }, 'was damaged; kept');
    out.note(`Wrote ${options.into}`);
  },
});
