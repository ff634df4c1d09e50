import { describe, expect, test } from 'vitest';
import { orrery } from '../support/cli.ts';
import { startDaemon } from '../support/daemon.ts';
import { scratch } from '../support/scratch.ts';
import { ADAPTERS, needsLlvmpipe } from './adapters.ts';

const NO_ADAPTER = { VK_ICD_FILENAMES: '/dev/null', __EGL_VENDOR_LIBRARY_FILENAMES: '/dev/null' };
const COUNT = "CALL algo.triangleCount({backend: 'webgpu'})";

async function triangle() {
  const args = ['query', '--json', '--data-dir', scratch()];
  await orrery([...args, 'CREATE (a)-[:R]->()-[:R]->()-[:R]->(a)']);
  return (query: string, env: Record<string, string>) => orrery([...args, query], { env });
}

describe.runIf(needsLlvmpipe())('the command line', () => {
  test('names a software adapter as one', async () => {
    const status = await orrery(['gpu', 'status', '--json'], { env: ADAPTERS.llvmpipe });
    expect(status.code).toBe(0);
    expect(status.json()).toMatchObject({ available: true, software: true, auto: 'cpu' });
  });

  test('runs on the adapter, says so, and exits cleanly', async () => {
    const query = await triangle();
    const counted = await query(COUNT, ADAPTERS.llvmpipe);
    expect([counted.code, counted.json().rows]).toEqual([0, [{ triangles: 1 }]]);
    const { stdout } = await query(`PROFILE ${COUNT}`, ADAPTERS.llvmpipe);
    expect(stdout).toMatch(/backend webgpu \(llvmpipe.*, a software adapter\)/);
  });

  test('a daemon goes on after a GPU query times out, and stops cleanly', async () => {
    const daemon = await startDaemon([], { env: ADAPTERS.llvmpipe });
    const client = await daemon.connect();
    const run = (query: string, more = {}) => client.call('cypher.execute', { query, ...more });
    await run('CREATE (a)-[:R]->()-[:R]->()-[:R]->(a)');
    const endless = run("CALL algo.pageRank(2000000000, {backend: 'webgpu'})", { timeout_ms: 500 });
    await expect(endless).rejects.toMatchObject({ code: 'QUERY_TIMEOUT' });
    expect((await run(COUNT)).rows).toEqual([[1]]);
    expect((await daemon.stop()).code).toBe(0);
  });

  test('with no adapter, says so and does not fall back', async () => {
    const status = await orrery(['gpu', 'status', '--json'], { env: NO_ADAPTER });
    expect(status.json()).toMatchObject({
      available: false,
      reason: expect.stringMatching(/no adapter/),
    });
    const refused = await (await triangle())(COUNT, NO_ADAPTER);
    expect([refused.code, refused.json().code]).toEqual([2, 'BACKEND_UNAVAILABLE']);
  });
});
