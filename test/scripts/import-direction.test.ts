import { expect, test } from 'vitest';
import { importFaults } from '../../scripts/import-direction.ts';

test.each([
  ['src/store/a.ts', "import { x } from '../core/index.ts';"],
  ['src/query/plan/a.ts', "import { x } from '../parse/ast.ts';"],
  ['src/ingest/a.ts', "import { x } from '../gen/orrery/v1/frame_pb.ts';"],
  ['src/index.ts', "export * from './database/index.ts';"],
  ['src/core/a.ts', "import { readFileSync } from 'node:fs';"],
])('%s may %s', (path, source) => {
  expect(importFaults(path, source)).toEqual([]);
});

test.each([
  [
    'src/core/a.ts',
    "\nimport {\n  x,\n} from '../store/index.ts';",
    ':4: ../store/index.ts is not',
  ],
  ['src/log/a.ts', "import type { X } from '../store/index.ts';", 'not in a row above log'],
  ['src/query/a.ts', "await import('../database/index.ts')", 'not in a row above query'],
  ['src/cli/a.ts', "export * from '../store/table.ts';", 'bypasses store/index.ts'],
  ['src/cli/a.ts', "import '../index.ts';", 'not in a row above cli'],
  ['src/cli/a.ts', "import '../../test/support/cli.ts';", 'is outside src'],
  ['src/misc/a.ts', '', 'has no row'],
])('%s may not %s', (path, source, fault) => {
  expect(importFaults(path, source)).toEqual([expect.stringContaining(fault)]);
});
