import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type ErrorCode, type OrreryError, toOrreryError } from '../core/index.ts';
import type { KafkaSource } from '../ingest/index.ts';
import { Follower } from './follower.ts';
import { type OwnerOptions, own } from './ownership.ts';
import { PartitionCopy } from './partition-copy.ts';
import { isFarAhead, type Progress } from './progress.ts';
import { Rate } from './rate.ts';
import { SharedCheckpoints } from './shared-checkpoints.ts';
import type { Site } from './site.ts';

const SAVE_MS = 10_000;
const RETRY_MS = 250;
/** A follower can be further on than Kafka yet admits, while a transaction's marker is on its way. */
const MARKER_MS = 30_000;
const PASSING: readonly ErrorCode[] = ['UNAVAILABLE', 'BROKER_UNREACHABLE'];

export type Role = 'owner' | 'follower';

export interface OwnerRights extends OwnerOptions {
  readonly checkpointIntervalMs: number;
  /** Whether the group is known to count this worker in. */
  isMember(): boolean;
}

/** One partition in this process: it keeps the copy in the role that it is given, through failures. */
export class Partition {
  readonly copy: PartitionCopy;
  /** The role whose requests it can serve now. */
  serving: Role | undefined;
  /** Of the observations taken from the input. */
  readonly rate = new Rate();
  /** What it is reading: the changelog, or as an owner the input. */
  source: KafkaSource | undefined;
  role: Role | undefined;
  readonly #shared: SharedCheckpoints | undefined;
  #spell = new AbortController();
  #running = Promise.resolve();
  #repairs = 0;
  #lastTrouble: { readonly code: ErrorCode; readonly sinceMs: number } | undefined;

  constructor(
    private readonly site: Site,
    readonly index: number,
    /** Hears of what no retry can mend. */
    private readonly onFatal: (error: OrreryError) => void,
    private readonly rights?: OwnerRights,
  ) {
    const { checkpointDir, group, database } = site.options;
    this.copy = new PartitionCopy(site.folderOf(index), database, site.budget, () => {
      if (this.copy.damage) this.#spell.abort();
      site.notify();
    });
    this.copy.load();
    if (checkpointDir) this.#shared = new SharedCheckpoints(join(checkpointDir, group, `${index}`));
  }

  /** Takes on a role, or with none closes. Resolves when the role has ended. */
  become(role: Role | undefined): Promise<void> {
    if (role === this.role) return this.#running;
    this.role = role;
    this.serving = undefined;
    this.#spell.abort();
    const before = this.#running;
    const running: Promise<void> = before
      .then(() => this.#keep(role, () => this.#running === running))
      .catch((error) => this.onFatal(toOrreryError(error)));
    this.#running = running;
    return running;
  }

  async #keep(role: Role | undefined, isWanted: () => boolean): Promise<void> {
    while (role && isWanted()) {
      const spell = new AbortController();
      this.#spell = spell;
      const upkeep = this.#upkeep(spell.signal);
      const work = role === 'owner' ? this.#own(spell.signal) : this.#follow(spell.signal);
      let failure: unknown;
      await Promise.race([work, upkeep.then(() => work)]).catch((error) => {
        if (!spell.signal.aborted) failure = error;
      });
      spell.abort();
      await Promise.allSettled([work, upkeep]);
      if (failure) await this.#tolerate(toOrreryError(failure), role);
      if (this.copy.damage) this.#repair(this.copy.damage);
    }
    if (role || !isWanted()) return;
    this.copy.closeWorlds();
    await this.copy.save();
  }

  async #own(signal: AbortSignal): Promise<void> {
    const { site, index, copy } = this;
    const rights = this.rights as OwnerRights;
    // A worker that has been left out of the group would only fence the true owner.
    if (!(await site.until(rights.isMember, signal))) return;
    const startMs = performance.now();
    const steps = {
      restore: () => this.#restore(signal),
      onAccepted: this.rate.add,
      onLeading: (source: KafkaSource) => {
        this.source = source;
        this.#serve('owner', startMs, signal);
      },
    };
    try {
      await own(site, index, copy, rights, steps, signal);
    } finally {
      this.serving = undefined;
      copy.stepDown();
    }
  }

  async #follow(signal: AbortSignal): Promise<void> {
    const startMs = performance.now();
    await this.#restore(signal);
    this.#serve('follower', startMs, signal);
    await this.#read(false, signal);
  }

  #serve(role: Role, startMs: number, signal: AbortSignal): void {
    if (signal.aborted) return;
    this.serving = role;
    this.#lastTrouble = undefined;
    const { commit, seqs } = this.copy;
    const facts = `${seqs.size} worlds, commit ${commit}, ${Math.round(performance.now() - startMs)} ms`;
    const verb = role === 'owner' ? 'owning' : 'following';
    this.site.options.log.info(`${verb} partition ${this.index} (${facts})`);
    this.site.notify();
  }

  /** From the local copy, unless it is missing, far behind a shared one, or behind retention. */
  async #restore(signal: AbortSignal): Promise<void> {
    // After two repairs, the damage is likely to have come with the shared checkpoint.
    if (this.#repairs < 2)
      await this.#fetchShared((newest) => isFarAhead(newest, this.copy.progress));
    try {
      await this.#read(true, signal);
    } catch (error) {
      if (toOrreryError(error).code !== 'STREAM_GAP' || !(await this.#fetchShared())) throw error;
      await this.#read(true, signal);
    }
  }

  #read(untilEnd: boolean, signal: AbortSignal): Promise<void> {
    const follower = new Follower(this.site, this.index, this.copy, { untilEnd, signal });
    this.source = follower.source;
    return follower.run();
  }

  async #fetchShared(isWorthIt = (_newest: Progress) => true): Promise<boolean> {
    const { copy } = this;
    const newest = this.#shared?.newest();
    if (newest === undefined || newest.commit <= copy.commit || !isWorthIt(newest)) return false;
    this.serving = undefined;
    copy.closeWorlds();
    try {
      await this.#shared?.fetch(newest.folder, copy.folder);
      this.site.options.log.info(`partition ${this.index} starts from ${newest.folder}`);
    } catch (error) {
      this.#warn(`cannot copy ${newest.folder}: ${toOrreryError(error).message}`);
    }
    copy.load();
    return copy.commit >= newest.commit;
  }

  /** Saves progress now and then, and as an owner publishes checkpoints. */
  async #upkeep(signal: AbortSignal): Promise<void> {
    const every = async (periodMs: number, work: () => Promise<void>) => {
      while (await sleep(periodMs, true, { signal }).catch(() => false)) await work();
    };
    await Promise.all([
      every(SAVE_MS, () => this.copy.save()),
      this.rights && this.#shared && every(this.rights.checkpointIntervalMs, () => this.#publish()),
    ]);
  }

  async #publish(): Promise<void> {
    const { copy } = this;
    if (this.serving !== 'owner' || (this.#shared?.newest()?.commit ?? 0) >= copy.commit) return;
    await this.#shared?.publish(copy.folder, copy.progress).catch((error) => {
      this.#warn(`cannot write a shared checkpoint: ${toOrreryError(error).message}`);
    });
  }

  async #tolerate(error: OrreryError, role: Role): Promise<void> {
    const isNew = this.#lastTrouble?.code !== error.code;
    if (isNew) this.#lastTrouble = { code: error.code, sinceMs: performance.now() };
    const lastedMs = performance.now() - (this.#lastTrouble?.sinceMs ?? 0);
    const isEarly = error.code === 'STREAM_REPLACED' && role === 'follower' && lastedMs < MARKER_MS;
    // A follower that retention has overtaken gets one try at a shared checkpoint.
    const isOvertaken = error.code === 'STREAM_GAP' && role === 'follower' && isNew;
    if (!PASSING.includes(error.code) && !isEarly && !isOvertaken) throw error;
    if (isNew) this.#warn(`${error.message}; trying again`);
    await sleep(RETRY_MS);
  }

  #repair(damage: OrreryError): void {
    if (++this.#repairs > 2) throw damage;
    this.#warn(`${damage.message}; setting the copy aside, and restoring it`);
    this.serving = undefined;
    this.copy.load();
  }

  #warn(text: string): void {
    this.site.options.log.warn(`partition ${this.index}: ${text}`);
  }
}
