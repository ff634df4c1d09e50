import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Batch, Rejection } from '../core/index.ts';
import { rejectionOf, worldNameFault } from '../database/index.ts';
import type { Committer } from './committer.ts';
import type { PartitionCopy } from './partition-copy.ts';
import { deadLetterWorld, isDeadLetterWorld, partitionOf } from './placement.ts';
import type { Site } from './site.ts';

/** Hands the batches read from an input partition to its worlds. */
export class Intake {
  /** From the batches of the read in hand. */
  #strays: Rejection[] = [];

  constructor(
    private readonly site: Site,
    private readonly partition: number,
    private readonly copy: PartitionCopy,
    private readonly committer: Committer,
    private readonly onAccepted: (count: number) => void,
  ) {}

  take(batch: Batch): void {
    const { world, position, observations, rejections, tickUs } = batch;
    if (tickUs !== undefined) this.#tick(batch);
    const fault =
      this.copy.has(world) && !isDeadLetterWorld(world) ? undefined : this.#fault(world);
    if (fault === undefined && observations.length > 0) {
      this.#commit(batch);
    } else if (fault === undefined && this.copy.has(world)) {
      if (rejections.length > 0) this.#commit(batch);
    } else {
      const reason = `world ${JSON.stringify(world.slice(0, 80))} ${fault}`;
      for (const each of observations) this.#strays.push(rejectionOf(each, reason));
      for (const each of rejections) this.#strays.push(each);
    }
    if (position === null || batch.partial) return;
    if (this.#strays.length > 0) {
      const world = deadLetterWorld(this.partition);
      this.#commit({ world, position, observations: [], rejections: this.#strays.splice(0) });
    }
    this.committer.reach(position);
    this.site.notify();
  }

  /** A turn of the event loop after each read lets transactions and requests go on beside ingest. */
  async ready(): Promise<void> {
    // A world cannot be closed while it is ahead.
    if (this.site.budget.isExceeded && this.copy.open.size > 1) await this.committer.flush();
    await this.committer.ready();
    await nextTurn();
    for (let busy = this.#busy(); busy; busy = this.#busy()) await busy;
  }

  /** A long write that is under way in one of the worlds, and that a commit would roll back. */
  #busy(): Promise<void> | undefined {
    for (const { database } of this.copy.open.values()) {
      if (database.session.writes.busy) return database.session.writes.busy;
    }
    return undefined;
  }

  #fault(world: string): string | undefined {
    const unusable = worldNameFault(world);
    if (unusable) return `cannot be opened: ${unusable}`;
    if (isDeadLetterWorld(world)) return 'has a reserved name';
    const home = partitionOf(world, this.site.partitions);
    if (home === this.partition) return undefined;
    return `belongs on partition ${home}, not ${this.partition}: key each record by its world`;
  }

  #commit(batch: Batch): void {
    const receipt = this.copy.world(batch.world).database.commit(batch);
    this.onAccepted(receipt.accepted);
    this.site.onReceipt?.(receipt);
  }

  #tick(batch: Batch): void {
    for (const { database } of this.copy.open.values()) {
      if (database.world.state.projector.onWallClock) database.commit(batch);
    }
  }
}
