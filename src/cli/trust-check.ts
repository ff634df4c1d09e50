import type { Batch } from '../core/index.ts';
import { didYouMean } from './spelling.ts';
import type { Tally } from './tally.ts';

const MAX_SOURCES = 1000;
const MAX_SOURCES_LISTED = 10;

/** Notices a `--trust` that changes nothing in the files read. */
export class TrustCheck {
  private readonly unseen: Set<string>;
  private readonly sources = new Set<string>();

  constructor(private readonly trust: Readonly<Record<string, number>>) {
    this.unseen = new Set(Object.keys(trust));
  }

  async *watch(batches: AsyncIterable<Batch>): AsyncGenerator<Batch> {
    for await (const batch of batches) {
      for (const { source } of this.unseen.size > 0 ? batch.observations : []) {
        this.unseen.delete(source);
        if (this.sources.size < MAX_SOURCES) this.sources.add(source);
      }
      yield batch;
    }
  }

  warnings({ duplicates }: Tally): string[] {
    const listed = `The sources are ${[...this.sources].slice(0, MAX_SOURCES_LISTED).join(', ')}.`;
    const warnings = [...this.unseen].map(
      (name) =>
        `--trust names '${name}', which is no source here. ${didYouMean(name, this.sources) ?? listed}`,
    );
    if (duplicates > 0 && Object.keys(this.trust).length > 0) {
      warnings.push('--trust does not change rows ingested before; use a new directory for that');
    }
    return warnings;
  }
}
