import { expect, it, onTestFinished } from 'vitest';
import { DocFolder, serviceBlocks } from '../support/doc-blocks.ts';
import { needsProgram } from '../support/needs.ts';
import { sharedDaemon } from './shared-daemon.ts';

const shared = sharedDaemon();

interface Detail {
  name: string;
  description: string;
  access: string;
  params: { properties: object; required?: string[] };
}

it('lists every method in docs/reference/rpc.md', async () => {
  const { details } = await (await shared.daemon.connect()).call('daemon.rpcCatalog');
  const rows = details.map(({ name, description, access, params }: Detail) => {
    const names = Object.keys(params.properties).map(
      (key) => `\`${key}${params.required?.includes(key) ? '' : '?'}\``,
    );
    return `| \`${name}\` | ${names.join(', ')} | ${access} | ${description} |`;
  });
  const page = [
    '# RPC methods',
    '',
    'The methods of [the daemon](../daemon.md). `daemon.rpcCatalog` gives the same list, with a JSON',
    'Schema for the parameters. A parameter marked `?` is optional. `cypher.execute` needs write access',
    'for a query that writes.',
    '',
    '| Method | Parameters | Access | What it does |',
    '|---|---|---|---|',
    ...rows,
  ];
  await expect(`${page.join('\n')}\n`).toMatchFileSnapshot('../../docs/reference/rpc.md');
});

it.runIf(['nc', 'curl', 'python3'].every(needsProgram))(
  'runs the examples of docs/daemon.md',
  async () => {
    const [first, ...rest] = serviceBlocks('docs/daemon.md');
    const folder = new DocFolder({ ORRERY_HTTP: '127.0.0.1:0', no_proxy: '*' });
    const daemon = folder.shell(`exec ${first.code}`);
    onTestFinished(async () => void (await daemon.stop()));
    const [, url] = await daemon.waitFor(/HTTP listening on (\S+)\n.*UDS listening/);

    let output = '';
    for (const block of rest) {
      const code = block.code.replace('http://127.0.0.1:7771', url);
      output += (await folder.run({ ...block, code })).stdout;
    }
    for (const text of [
      '{"id":2,"result":{"sequence":1}}',
      '[["cam"]]',
      "[ [ 'dock' ] ]",
      '[[3]]',
    ]) {
      expect(output).toContain(text);
    }
  },
);
