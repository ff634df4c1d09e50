import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { importFaults } from './import-direction.ts';
import { filesUnder, ROOT } from './sources.mjs';

const paths: string[] = filesUnder('src').filter((path: string) => /\.tsx?$/.test(path));
const faults = paths.flatMap((path) => importFaults(path, readFileSync(join(ROOT, path), 'utf8')));
for (const fault of faults) console.error(fault);
console.log(`${paths.length} files, ${faults.length} imports in the wrong direction`);
process.exitCode = faults.length > 0 ? 1 : 0;
