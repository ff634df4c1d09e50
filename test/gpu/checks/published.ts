import { sharedGpu } from '../../../src/gpu/index.ts';
import { PUBLISHED } from '../../algorithms/published.ts';

console.log((await sharedGpu()).adapter.name);
for (const [name, check] of PUBLISHED) {
  await check(process.argv[2], 'webgpu');
  console.log(name);
}
