import { ERROR_CODES } from '../../core/index.ts';
import { verify } from '../../database/index.ts';
import { defineCommand } from '../command.ts';
import { printChecks } from '../debugging/checks.ts';
import { requireDataDir } from '../session.ts';

export default defineCommand({
  details: 'It covers every world, takes no lock and changes nothing. Damage gives exit code 2.',
  examples: ['orrery verify', 'orrery verify --data-dir backup --json'],
  run(context) {
    const { out } = context;
    const checks = verify(requireDataDir(context));
    const ok = checks.every((check) => check.ok);
    printChecks(out, checks, { ok }, 'damaged; a repair would keep');
    if (ok) return 0;
    out.note(ERROR_CODES.DATA_DAMAGED.suggestion);
    return ERROR_CODES.DATA_DAMAGED.exitCode;
  },
});
