import { join } from 'node:path';
import { VERSION } from '../../core/index.ts';
import { worldPath } from '../../database/index.ts';
import { defineCommand } from '../command.ts';

export default defineCommand({
  examples: ['orrery paths --json'],
  run({ settings: { dataDir, world, workspaceRoot, configPaths }, out }) {
    const inDataDir = (name: string) =>
      dataDir === undefined ? null : join(worldPath(dataDir, world), name);
    out.report({
      version: VERSION,
      workspace_root: workspaceRoot ?? null,
      config_path: configPaths.at(0) ?? null,
      data_dir: dataDir ?? null,
      wal_path: inDataDir('wal.log'),
      snapshot_path: inDataDir('checkpoint.json'),
      history_dir: inDataDir('history'),
    });
  },
});
