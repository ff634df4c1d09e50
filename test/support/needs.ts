import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

/**
 * Whether tests that need something can run, for `describe.runIf`. When it is missing this prints
 * why; under CI, where nothing may be skipped, it throws.
 */
export function needs(available: boolean, what: string): boolean {
  if (available) return true;
  if (process.env.CI === 'true') throw new Error(`CI needs ${what}`);
  console.warn(`Skipped: needs ${what}`);
  return false;
}

export function hasProgram(name: string): boolean {
  return spawnSync('sh', ['-c', 'command -v "$0"', name]).status === 0;
}

export function hasDockerEngine(): boolean {
  return spawnSync('docker', ['info'], { timeout: 10_000 }).status === 0;
}

export function needsProgram(name: string): boolean {
  return needs(hasProgram(name), `${name} on PATH`);
}

/** A path in the folder of public data and conformance suites beside the project. */
export function sharedPath(...parts: string[]): string {
  return resolve(import.meta.dirname, '../../../shared', ...parts);
}

export function needsShared(...parts: string[]): boolean {
  return needs(existsSync(sharedPath(...parts)), sharedPath(...parts));
}
