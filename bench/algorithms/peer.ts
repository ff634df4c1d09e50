import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

export interface Run {
  readonly ms: number;
  /** A figure that stands for the result, if the contender gives one. */
  readonly check: number | null;
}

/**
 * Starts a peer, whose last arguments are a file of 32-bit edge ends, the number of nodes and the
 * source of searches. It prints a line when it has loaded them. Then, for each line that names a
 * workload, it runs that once and prints a {@link Run}. It ends when its input does.
 */
export async function startPeer(program: string, args: string[]) {
  const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  async function answer(): Promise<Run> {
    const line = await lines.next();
    if (line.done) throw new Error(`${program} ${args.join(' ')} ended early`);
    return JSON.parse(line.value);
  }
  await answer();
  return {
    run(workload: string): Promise<Run> {
      child.stdin.write(`${workload}\n`);
      return answer();
    },
    stop: () => child.stdin.end(),
  };
}
