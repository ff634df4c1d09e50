import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { defineCommand } from '../command.ts';
import { CONFIG_FILE, CONFIG_FORMAT_VERSION, workspaceDataDir } from '../workspace.ts';

const TEMPLATE = `format_version = ${CONFIG_FORMAT_VERSION}

# Any option can be set here. ORRERY_* variables win over this file, and flags over both.
# lock_timeout = "30s"

# A command's own options go under its name.
# [query]
# timeout = "1m"
`;

export default defineCommand({
  details: 'Running it again changes nothing.',
  arguments: [
    { name: 'ACTION', description: 'init makes .orrery/data/', choices: ['init'] },
    { name: 'FOLDER', description: 'Where; else the current folder', optional: true },
  ],
  examples: ['orrery workspace init'],
  run({ args, out }) {
    const root = resolve(args.at(1) ?? '.');
    const dataDir = workspaceDataDir(root);
    const created = mkdirSync(dataDir, { recursive: true }) !== undefined;
    const configPath = join(dataDir, CONFIG_FILE);
    if (!existsSync(configPath)) writeFileSync(configPath, TEMPLATE);
    out.report(
      { ok: true, created, workspace_root: root, data_dir: dataDir, config_path: configPath },
      `${created ? 'Made a workspace in' : 'There is already a workspace in'} ${root}`,
    );
  },
});
