import { type Backend, cpu, type Task, wait } from '../../../algebra/index.ts';
import { OrreryError } from '../../../core/index.ts';
import type { Gpu } from '../../../gpu/index.ts';
import type { Step } from '../../context.ts';
import type { ProcedureContext } from '../procedure.ts';

export const BACKENDS = ['auto', 'cpu', 'webgpu'] as const;
export type BackendChoice = (typeof BACKENDS)[number];

/** Less than this takes the CPU about as long as opening a device and sending it the graph. */
const LEAST_GPU_STEPS = 50_000_000;

export interface BackendRequest<Result> {
  readonly choice: BackendChoice;
  /** About how many matrix entries the program reads, counting every round. */
  readonly steps: number;
  /** It may be run twice: on a GPU that fails, and then on the CPU. */
  readonly program: (backend: Backend) => Task<Result>;
}

/** Where GPUs come from. The real source loads only when one is wanted. */
export type GpuSource = Pick<
  typeof import('../../../gpu/index.ts'),
  'GpuBackend' | 'mayHaveHardware' | 'sharedGpu'
>;

/** Runs a program on the back end that was asked for, or that suits, and notes which it was. */
export function* onBackend<Result>(
  context: Pick<ProcedureContext, 'canAwait' | 'note' | 'warn'>,
  { choice, steps, program }: BackendRequest<Result>,
  loadGpus: () => Promise<GpuSource> = () => import('../../../gpu/index.ts'),
): Task<Result> {
  function* onGpu(source: GpuSource, gpu: Gpu): Task<Result> {
    const backend = new source.GpuBackend(gpu);
    try {
      const result = yield* program(backend);
      const { name, software } = gpu.adapter;
      context.note(`backend webgpu (${name}${software ? ', a software adapter' : ''})`);
      return result;
    } finally {
      backend.release();
    }
  }

  if (choice === 'webgpu') {
    if (!context.canAwait) throw cannotWait();
    const source = yield* wait(loadGpus());
    return yield* onGpu(source, yield* wait(source.sharedGpu()));
  }
  if (choice === 'auto' && context.canAwait && steps >= LEAST_GPU_STEPS) {
    const source = yield* wait(loadGpus());
    const gpu = source.mayHaveHardware() && (yield* wait(source.sharedGpu().catch(() => null)));
    try {
      if (gpu && !gpu.adapter.software) return yield* onGpu(source, gpu);
    } catch (error) {
      if (!(error instanceof OrreryError) || error.code !== 'BACKEND_UNAVAILABLE') throw error;
      context.warn(`${error.message}. The CPU did the work instead.`);
    }
  }
  context.note('backend cpu');
  return yield* program(cpu);
}

function cannotWait(): OrreryError {
  return new OrreryError('BACKEND_UNAVAILABLE', 'A synchronous call cannot wait for the GPU', {
    field: 'backend',
    suggestion: "Use queryAsync(), or backend 'cpu'.",
  });
}

/** A task as the steps of a procedure. */
export function* stepsOf<Result>(
  task: Generator<Step | undefined, Result, unknown>,
): Generator<Step, Result, unknown> {
  try {
    for (;;) {
      const step = task.next();
      if (step.done) return step.value;
      yield step.value ?? [];
    }
  } finally {
    // A query that is stopped must still give back what it holds on the device.
    task.return(undefined as Result);
  }
}
