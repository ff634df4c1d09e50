import { describe, expect, test } from 'vitest';
import { needsLlvmpipe, runChecks } from './adapters.ts';

describe.runIf(needsLlvmpipe())('the WebGPU back end', () => {
  test('gives what the CPU gives, on a graph beyond one binding and one dispatch', async () => {
    expect(await runChecks('same-as-cpu.ts', 'llvmpipe', 'narrow')).toContain('no nodes');
  });

  test('is chosen only where it gains, and fails or gives way as asked', async () => {
    expect(await runChecks('choosing.ts', 'llvmpipe')).toContain('auto survives a lost device');
  });
});
