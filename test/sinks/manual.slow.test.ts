import { Redis } from 'ioredis';
import { expect, it, onTestFinished } from 'vitest';
import { DocFolder, serviceBlocks } from '../support/doc-blocks.ts';
import { needsProgram } from '../support/needs.ts';
import { PATIENT } from '../support/patience.ts';
import { RedisProcess } from '../support/redis.ts';

it.runIf(['curl', 'redis-server', 'redis-cli'].every(needsProgram))(
  'runs the examples of docs/delivery.md',
  async () => {
    const server = await RedisProcess.start();
    const redis = new Redis(server.url);
    onTestFinished(() => redis.quit().then(() => server.stop()));
    const [first, define, ...rest] = serviceBlocks('docs/delivery.md').map((block) => ({
      ...block,
      code: block.code.replace('redis://localhost:6379', server.url).replace('http 7771', 'http 0'),
    }));
    const folder = new DocFolder({ no_proxy: '*' });
    const daemon = folder.shell(`exec ${first.code}`);
    onTestFinished(async () => void (await daemon.stop()));
    const [, url] = await daemon.waitFor(/HTTP listening on (\S+)\n.*UDS listening/);
    await folder.run(define);
    await expect.poll(() => redis.hget('orrery:{default}:meta', 'seq'), PATIENT).toBe('1');

    const outputs = [];
    for (const block of rest) {
      const code = block.code.replace('http://127.0.0.1:7771', url);
      outputs.push((await folder.run({ ...block, code })).stdout);
    }
    expect(outputs).toEqual([
      '{"seq":1,"reset":true,"gap":false,"added":[{"r.id":"r1"}],"removed":[]}\n',
      "[ { id: 'r1', latitude: 51.5 } ]\n",
      expect.stringMatching(/^event: orrery.delta\nid: .*\ndata: .*"latitude":51.5/),
      expect.stringMatching(/latitude\n51.5\n.*Robot:r1\n.*\[\{"id":"r1","latitude":51.5\}\]/s),
    ]);
  },
);
