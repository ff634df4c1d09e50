import { describe, expect, test } from 'vitest';
import { PUBLISHED } from '../algorithms/published.ts';
import { needsShared, sharedPath } from '../support/needs.ts';
import { needsLlvmpipe, needsSwiftShader, runChecks } from './adapters.ts';

describe.runIf(needsLlvmpipe())('on llvmpipe', () => {
  test.runIf(needsShared('data', 'graphalytics'))('the published results come out', async () => {
    const [adapter, ...passed] = await runChecks('published.ts', 'llvmpipe', sharedPath('data'));
    expect(adapter).toMatch(/llvmpipe/);
    expect(passed).toEqual(PUBLISHED.map(([name]) => name));
  });

  test('a hub of over 100,000 neighbours gives what the CPU gives', async () => {
    expect(await runChecks('same-as-cpu.ts', 'llvmpipe', 'large')).toContain('no nodes');
  });
});

describe.runIf(needsSwiftShader())('on SwiftShader', () => {
  test('every kernel gives what the CPU gives', async () => {
    const [adapter, ...passed] = await runChecks('same-as-cpu.ts', 'swiftshader', 'whole');
    expect(adapter).toMatch(/swiftshader/i);
    expect(passed).toContain('no nodes');
  });
});
