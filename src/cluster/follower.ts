import { setImmediate as nextTurn } from 'node:timers/promises';
import { OrreryError, toOrreryError } from '../core/index.ts';
import { KafkaSource, partitionsChanged } from '../ingest/index.ts';
import { type Commit, CommitAssembler } from './changelog.ts';
import type { PartitionCopy } from './partition-copy.ts';
import type { Site } from './site.ts';

const SLICE_MS = 10;

/** Reads one partition of the changelog into a copy, from where that stands. */
export class Follower {
  readonly source: KafkaSource;
  readonly #name: string;

  constructor(
    private readonly site: Site,
    index: number,
    private readonly copy: PartitionCopy,
    private readonly control: { readonly untilEnd: boolean; readonly signal: AbortSignal },
  ) {
    const { changelog, partitions, options } = site;
    this.#name = `${changelog}/${index}`;
    const stream = `kafka:${this.#name}`;
    const partition = { index, of: partitions };
    this.source = new KafkaSource(
      { ...options.connection, ...control, topics: [changelog], partition, maxOutageMs: 0 },
      { position: (asked) => (asked === stream ? { stream, next: copy.offset } : undefined) },
    );
  }

  async run(): Promise<void> {
    const assembler = new CommitAssembler();
    try {
      for await (const { position, records } of this.source) {
        for (const { offset, value, fault } of records) {
          if (fault) throw new OrreryError('DATA_DAMAGED', `In ${this.#name}, ${fault}`);
          const commit = assembler.add(value, `Offset ${offset} of ${this.#name}`);
          if (commit) await this.#apply(commit, offset + 1);
        }
        if (position && assembler.isBetweenCommits) this.copy.offset = position.next;
      }
    } catch (thrown) {
      throw this.#explain(toOrreryError(thrown));
    }
    this.control.signal.throwIfAborted();
  }

  async #apply(commit: Commit, offset: number): Promise<void> {
    const { copy, site } = this;
    if (commit.partitions !== site.partitions) {
      throw partitionsChanged(site.changelog, site.partitions, commit.partitions);
    }
    if (commit.lineage !== (copy.lineage ?? commit.lineage) || commit.commit !== copy.commit + 1) {
      const evidence = `commit ${commit.commit} does not follow commit ${copy.commit}`;
      throw new OrreryError('STREAM_REPLACED', `In ${this.#name}, ${evidence}`);
    }
    let deadline = performance.now() + SLICE_MS;
    for (const entry of commit.entries) {
      copy.follow(entry);
      if (performance.now() < deadline) continue;
      await nextTurn();
      deadline = performance.now() + SLICE_MS;
    }
    copy.advance(commit, offset);
  }

  /** The source's advice is about input, and does not hold for a changelog. */
  #explain(error: OrreryError): OrreryError {
    const { folder } = this.copy;
    const advice: Partial<Record<OrreryError['code'], string>> = {
      STREAM_GAP: 'Pass the --checkpoint-dir that the workers write to.',
      STREAM_REPLACED: `To start afresh, move away ${folder} and any shared checkpoints of the group.`,
    };
    const suggestion = advice[error.code];
    return suggestion ? new OrreryError(error.code, error.message, { suggestion }) : error;
  }
}
