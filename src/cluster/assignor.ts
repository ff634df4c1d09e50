import type { Share } from '../ingest/index.ts';

/** What a worker tells the group when it joins. */
export interface Offer {
  /** Where the others reach it. */
  readonly url: string;
  /** The generation in which it was given `owned`. */
  readonly generation: number;
  readonly owned: readonly number[];
  /** For each partition of which it has a copy, the last commit in that. */
  readonly copies: Readonly<Record<number, number>>;
  /** How many standbys it wants each partition to have. The greatest wish holds. */
  readonly standbys: number;
}

/** What a worker is told, besides the partitions that it owns. */
export interface Note {
  /** The partitions of which it keeps a warm copy. */
  readonly standby: readonly number[];
  readonly urls: readonly string[];
  /** Each partition's owner, by its place in `urls`: Kafka stores all the notes as one record. */
  readonly owners: readonly number[];
}

interface Seat {
  readonly id: string;
  readonly offer: Offer;
  readonly partitions: number[];
  readonly standby: number[];
}

/** The first of those with the greatest score; later scores break ties. */
function best<T>(items: readonly T[], ...scores: ((item: T) => number)[]): T | undefined {
  const isBetter = (a: T, b: T) => {
    const deciding = scores.find((score) => score(a) !== score(b));
    return deciding !== undefined && deciding(a) > deciding(b);
  };
  return items.reduce<T | undefined>(
    (top, item) => (top === undefined || isBetter(item, top) ? item : top),
    undefined,
  );
}

const freshness = (partition: number) => (seat: Seat) => seat.offer.copies[partition] ?? -1;

/**
 * Spreads partitions evenly, to within one, and moves no more than that takes. One that has to move
 * goes to the worker with room that has the freshest copy of it.
 */
export function assign(offers: Map<string, Offer>, count: number): Map<string, Share<Note>> {
  const seats = [...offers.keys()]
    .sort()
    .map((id): Seat => ({ id, offer: offers.get(id) as Offer, partitions: [], standby: [] }));
  const all = Array.from({ length: count }, (_, partition) => partition);
  const owners = new Map<number, Seat>();
  const even = Math.floor(count / seats.length);
  let extras = count % seats.length;
  const hasRoom = ({ partitions }: Seat) => partitions.length < even + Math.min(extras, 1);
  const give = (partition: number, seat: Seat | undefined) => {
    if (seat === undefined || !hasRoom(seat)) return;
    if (seat.partitions.push(partition) > even) extras--;
    owners.set(partition, seat);
  };

  // An owner that must shed some keeps those that nobody short of partitions has a copy of.
  const needy = seats.filter(({ offer }) => offer.owned.length < even);
  const takers = (partition: number) => needy.filter((seat) => freshness(partition)(seat) > 0);
  for (const partition of all.toSorted((a, b) => takers(a).length - takers(b).length)) {
    // A worker that was paused still claims what has since been given to another.
    const claimants = seats.filter(({ offer }) => offer.owned.includes(partition));
    const latest = best(claimants, ({ offer }) => offer.generation);
    give(partition, latest);
  }
  for (const needsCopy of [true, false]) {
    for (const partition of all.filter((each) => !owners.has(each))) {
      const fresh = freshness(partition);
      const able = seats.filter((seat) => hasRoom(seat) && (!needsCopy || fresh(seat) > 0));
      const chosen = best(able, fresh, ({ partitions }) => -partitions.length);
      give(partition, chosen);
    }
  }

  placeStandbys(seats, all);
  const urls = seats.map(({ offer }) => offer.url);
  const places = all.map((partition) => seats.indexOf(owners.get(partition) as Seat));
  return new Map(
    seats.map(({ id, partitions, standby }) => [
      id,
      { partitions, note: { standby, urls, owners: places } },
    ]),
  );
}

/** Those of one owner go to different workers, which can then all take one over. */
function placeStandbys(seats: readonly Seat[], all: readonly number[]): void {
  const wanted = Math.min(Math.max(...seats.map(({ offer }) => offer.standbys)), seats.length - 1);
  const most = Math.ceil((all.length * wanted) / seats.length);
  for (const owner of seats) {
    const fromOwner = ({ standby }: Seat) =>
      standby.filter((partition) => owner.partitions.includes(partition)).length;
    for (const partition of owner.partitions.flatMap((each) => Array<number>(wanted).fill(each))) {
      const chosen = best(
        seats.filter((seat) => seat !== owner && !seat.standby.includes(partition)),
        (seat) => -fromOwner(seat),
        ({ standby }) => Number(standby.length < most),
        freshness(partition),
        ({ standby }) => -standby.length,
      );
      chosen?.standby.push(partition);
    }
  }
}
