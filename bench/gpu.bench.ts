/** Each algorithm on this machine's WebGPU adapter beside the CPU, with the results compared. */
import { type Backend, cpu, finishAsync, type Matrix, type Task } from '../src/algebra/index.ts';
import {
  clustering,
  labelPropagation,
  nearestVectors,
  seededRandom,
  shortestDistances,
} from '../src/algorithms/index.ts';
import { type Gpu, GpuBackend, sharedGpu } from '../src/gpu/index.ts';
import { matrixOf, rmat } from './algorithms/graphs.ts';
import { sourceOf, WORKLOADS } from './algorithms/workloads.ts';
import { interleave, large, report, scale, timeMs } from './measure.ts';

const DIMENSIONS = 128;

const total = (values: Float64Array) => values.reduce((sum, value) => sum + (value || 0), 0);
const random = seededRandom(1);
const randomFloats = (length: number) => new Float32Array(length).map(() => random() - 0.5);

async function compare(gpu: Gpu, title: string, program: (backend: Backend) => Task<number>) {
  const expected = await finishAsync(program(cpu));
  async function onGpu(): Promise<void> {
    const backend = new GpuBackend(gpu);
    const found = await finishAsync(program(backend)).finally(() => backend.release());
    if (Math.abs(found - expected) <= 1e-4 * Math.abs(expected)) return;
    throw new Error(`${title}: the GPU gave ${found}, and the CPU ${expected}`);
  }
  const device = gpu.adapter.software ? 'software adapter' : 'GPU';
  const first = await timeMs(onGpu);
  const contenders = {
    CPU: () => timeMs(() => finishAsync(program(cpu))),
    [device]: () => timeMs(onGpu),
  };
  const rounds = gpu.adapter.software && large ? 1 : 3;
  const times = await interleave(contenders, { rounds, warmUps: 0 });
  report(title, 'ms', { ...times, [`${device}, first run`]: first });
}

const gpu = await sharedGpu().catch((error: Error) => console.log(`Skipped: ${error.message}`));
if (gpu) {
  const { name, software } = gpu.adapter;
  console.log(
    `Adapter: ${name}${software ? ', in software: these are not the times of a GPU' : ''}`,
  );
  const size = software ? scale / 10 : scale;
  const graph = rmat(1e6 * size);
  const a = matrixOf(graph);
  const workloads: Record<string, (backend: Backend, a: Matrix) => Task<number>> = {
    ...WORKLOADS,
    *'shortest paths'(backend) {
      return total(yield* shortestDistances(backend, a, a.cached(sourceOf)));
    },
    *clustering(backend) {
      return total(yield* clustering(backend, a));
    },
    *'label propagation'(backend) {
      return total(yield* labelPropagation(backend, a, { maxIterations: 4, ownVote: true }));
    },
  };
  for (const [title, workload] of Object.entries(workloads)) {
    await compare(gpu, `${title} on ${graph.name}`, (backend) => workload(backend, a));
  }

  const count = Math.round(100_000 * size);
  const rows = { dimensions: DIMENSIONS, values: randomFloats(count * DIMENSIONS) };
  const query = randomFloats(DIMENSIONS);
  await compare(gpu, `exact search of ${count} vectors`, function* (backend) {
    return (yield* nearestVectors(backend, rows, query, { metric: 'cosine', limit: 10 }))[9].value;
  });
}
