import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { systemCode } from '../../core/index.ts';

export const HISTORY_SIZE = 1000;
const HEADER = '// Orrery history, format 1\n';
const OWNER_ONLY = 0o600;

function historyPath(): string {
  const state = process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state');
  return join(state, 'orrery', 'history');
}

/** History is a convenience: a home folder that cannot be written does not stop the REPL. */
function unlessDiskRefuses<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (systemCode(error)) return undefined;
    throw error;
  }
}

/** The saved lines, newest first. Starts the file, or trims it, as needed. */
export function loadHistory(): string[] {
  const path = historyPath();
  const all = unlessDiskRefuses(() => readFileSync(path, 'utf8').split('\n').slice(1, -1)) ?? [];
  const kept = all.slice(-HISTORY_SIZE);
  if (all.length === 0 || all.length > 2 * HISTORY_SIZE) {
    unlessDiskRefuses(() => {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, HEADER + kept.map((line) => `${line}\n`).join(''), { mode: OWNER_ONLY });
    });
  }
  return kept.reverse();
}

/** Appends, so that several REPLs at once lose none of each other's lines. */
export function saveToHistory(line: string): void {
  unlessDiskRefuses(() => appendFileSync(historyPath(), `${line}\n`, { mode: OWNER_ONLY }));
}
