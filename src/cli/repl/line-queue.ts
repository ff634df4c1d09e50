import type { Interface } from 'node:readline';

/** The lines that have been entered and not yet run. */
export class LineQueue {
  private lines: string[] = [];
  private ended = false;
  private waiter: (() => void) | undefined;

  /** A `paced` input is read only when the queue is empty. A terminal is always read, for Ctrl-C. */
  constructor(
    private readonly input: Interface,
    { paced }: { paced: boolean },
  ) {
    input.on('line', (line) => {
      if (paced) input.pause();
      this.push(line);
    });
    input.on('close', () => {
      this.ended = true;
      this.waiter?.();
    });
  }

  /** Whether {@link next} would have to wait. */
  get isStarved(): boolean {
    return this.lines.length === 0 && !this.ended;
  }

  /** Undefined once the input has ended. */
  async next(): Promise<string | undefined> {
    if (this.isStarved) {
      this.input.resume();
      await new Promise<void>((resolve) => {
        this.waiter = resolve;
      });
    }
    return this.lines.shift();
  }

  peek(): string | undefined {
    return this.lines.at(0);
  }

  /** Replaces all that is queued with an empty line, which ends any wait. */
  discard(): void {
    this.lines = [];
    this.push('');
  }

  private push(line: string): void {
    this.lines.push(line);
    this.waiter?.();
  }
}
