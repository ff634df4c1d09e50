import { expect, it, onTestFinished } from 'vitest';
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
      '[[3]]',
    ]) {
      expect(output).toContain(text);
    }
  },
);
