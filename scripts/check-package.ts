// Installs the package as users do, from a packed tarball and from a git URL, each in an empty
// folder, and runs the main job with it. The git URL gives the last commit, not the working tree.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from './sources.mjs';

const REPORTS = `time,source,label,id,confidence,x,y
2026-01-01T00:00:01.000Z,north,Cart,c1,0.5,10,0
2026-01-01T00:00:01.100Z,south,Cart,c1,0.5,12,0
`;

const PROGRAM = `
import { open, OrreryError } from 'orrery';
import * as algebra from 'orrery/algebra';
import * as client from 'orrery/client';

const db = open('graph');
const x: unknown = db.query('MATCH (c:Cart) RETURN c.x').rows[0].get('c.x');
db.close();
let sharesErrors = false;
try {
  algebra.Matrix.from(-1, -1, []);
} catch (error) {
  sharesErrors = error instanceof OrreryError;
}
console.log(JSON.stringify({ x, sharesErrors, hasClient: Object.keys(client).length > 0 }));
`;

/** Npm's own variables would make the inner npm act on this project. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local)|ORRERY_)/.test(name),
  ),
);

function run(cwd: string, program: string, ...args: string[]): string {
  return execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 2] });
}

function checkInstall(folder: string, source: string): void {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{"private": true, "type": "module"}');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', source);
  const bin = (name: string, ...args: string[]) =>
    run(folder, join(folder, 'node_modules', '.bin', name), ...args);
  const orrery = (...args: string[]) =>
    JSON.parse(bin('orrery', ...args, '--json', '--data-dir', 'graph'));

  writeFileSync(join(folder, 'reports.csv'), REPORTS);
  assert.equal(orrery('ingest', 'reports.csv').accepted, 2);
  const query = 'MATCH (c:Cart) RETURN c.x AS x, c._confidence AS confidence';
  assert.deepEqual(orrery('query', query).rows, [{ x: 11, confidence: 0.75 }]);
  assert.deepEqual(orrery('query', query, '--as-of', '1').rows, [{ x: 10, confidence: 0.5 }]);
  assert.match(bin('orrery', 'demo'), /all sensors, fused/);
  assert.match(bin('orrery-daemon', '--help'), /Usage: orrery daemon/);
  assert.equal(bin('orrery-mcp', '--data-dir', 'graph'), '');

  writeFileSync(join(folder, 'program.ts'), PROGRAM);
  const tsc = join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc');
  const types = ['--types', 'node', '--typeRoots', join(ROOT, 'node_modules', '@types')];
  run(folder, process.execPath, tsc, 'program.ts', '--strict', '--module', 'nodenext', ...types);
  const printed = JSON.parse(run(folder, process.execPath, 'program.js'));
  assert.deepEqual(printed, { x: 11, sharesErrors: true, hasClient: true });
  console.log(`Installed from ${source}, it runs`);
}

const scratch = mkdtempSync(join(tmpdir(), 'orrery-package-'));
try {
  const packed = run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', scratch);
  const tarball = join(scratch, packed.trim().split('\n').at(-1) ?? '');
  const tool = (name: string, ...args: string[]) =>
    execFileSync(join(ROOT, 'node_modules', '.bin', name), args, { stdio: 'inherit' });
  tool('publint', '--strict', tarball);
  tool('attw', tarball, '--profile', 'esm-only', '--format', 'ascii');
  checkInstall(join(scratch, 'from-tarball'), tarball);
  checkInstall(join(scratch, 'from-git'), `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
