import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { ROOT } from '../support/cli.ts';
import { DocFolder, serviceBlocks } from '../support/doc-blocks.ts';
import { needsProgram } from '../support/needs.ts';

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
      '[[4]]',
    ]) {
      expect(output).toContain(text);
    }
  },
);

it.runIf(needsProgram('curl'))('runs the examples of docs/operations.md', async () => {
  const [first, ...rest] = serviceBlocks('docs/operations.md');
  const folder = new DocFolder({ WRITE_TOKEN: 'pen', READ_TOKEN: 'lens', no_proxy: '*' });
  const daemon = folder.shell(first.code.replace('--http 7771', '--http 0'));
  onTestFinished(async () => void (await daemon.stop()));
  const [, url] = await daemon.waitFor(/HTTP listening on (\S+)\n.*UDS listening/s);

  let output = '';
  for (const block of rest) {
    const code = block.code.replace('http://127.0.0.1:7771', url);
    output += (await folder.run({ ...block, code })).stdout;
  }
  expect(output).toMatch(/"nodes":0.*graph_log: ok/s);

  const headers = { authorization: 'Bearer lens' };
  const served = await (await fetch(`${url}/metrics`, { headers })).text();
  const named = readFileSync(join(ROOT, 'docs/operations.md'), 'utf8').match(/orrery_\w+/g) ?? [];
  expect(named).not.toEqual([]);
  const ofOtherSetUps = /_(kafka|partition|redis)_/;
  expect(named.filter((name) => !served.includes(name) && !ofOtherSetUps.test(name))).toEqual([]);
});
