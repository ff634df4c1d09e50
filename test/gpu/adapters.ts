import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { needs } from '../support/needs.ts';

const CHROMIUM = '/usr/lib/chromium';

/** The environment that makes each software adapter the one that is found. */
export const ADAPTERS = {
  llvmpipe: { VK_ICD_FILENAMES: '/dev/null', LIBGL_ALWAYS_SOFTWARE: '1' },
  swiftshader: {
    VK_ICD_FILENAMES: `${CHROMIUM}/vk_swiftshader_icd.json`,
    LD_LIBRARY_PATH: CHROMIUM,
    LIBGL_ALWAYS_SOFTWARE: '1',
  },
};

export function needsLlvmpipe(): boolean {
  const folders = existsSync('/usr/lib') ? readdirSync('/usr/lib') : [];
  const found = folders.some((folder) => existsSync(`/usr/lib/${folder}/dri/swrast_dri.so`));
  return needs(found, 'llvmpipe (Debian: libegl1 libgles2 libegl-mesa0 libgl1-mesa-dri)');
}

export function needsSwiftShader(): boolean {
  return needs(existsSync(ADAPTERS.swiftshader.VK_ICD_FILENAMES), 'SwiftShader (Debian: chromium)');
}

/**
 * Runs a script of `checks/` in a process of its own, since Dawn can take a test worker down with
 * it. Rejects unless the process ends by itself, with status 0.
 */
export async function runChecks(script: string, adapter: keyof typeof ADAPTERS, ...args: string[]) {
  const path = join(import.meta.dirname, 'checks', script);
  const env = { XDG_RUNTIME_DIR: tmpdir(), ...process.env, ...ADAPTERS[adapter] };
  const command = ['--import', 'tsx', path, ...args];
  const { stdout } = await promisify(execFile)(process.execPath, command, {
    env,
    timeout: 200_000,
  });
  return stdout.trim().split('\n');
}
