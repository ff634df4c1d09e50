/** Wakes one loop. A ring that comes while the loop is busy is kept for its next wait. */
export class Bell {
  #rung = false;
  #wake: (() => void) | undefined;

  readonly ring = (): void => {
    this.#rung = true;
    this.#wake?.();
  };

  async wait(timeoutMs?: number): Promise<void> {
    if (!this.#rung) {
      const timer = timeoutMs === undefined ? undefined : setTimeout(this.ring, timeoutMs).unref();
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      clearTimeout(timer);
    }
    this.#rung = false;
  }
}
