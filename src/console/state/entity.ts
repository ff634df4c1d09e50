import { batch, computed, signal } from '@preact/signals';
import type { ConsoleProtocol as Protocol } from '../../server/index.ts';
import { askedMoment, shown } from './feed.ts';
import { follow } from './follower.ts';
import { type Selection, selection, tab, world } from './place.ts';
import { ask, type Outcome } from './server.ts';

export const report = signal<Outcome<Protocol.EntityReport> | undefined>(undefined);

export interface Spot {
  readonly x: number;
  readonly y: number;
}

/** A point as JSON has it, Cartesian or geodetic. */
export function spotOf(value: unknown): Spot | undefined {
  const { x, y, longitude, latitude } = (value ?? {}) as Partial<Record<string, number>>;
  const spot = { x: x ?? longitude, y: y ?? latitude };
  return typeof spot.x === 'number' && typeof spot.y === 'number' ? (spot as Spot) : undefined;
}

/** Where each source puts the selected entity. */
export const positionClaims = computed(() =>
  (report.value?.value?.reasons ?? []).flatMap(({ field, claim, value, source, voted }) => {
    const [spot, fused] = [spotOf(claim), spotOf(value)];
    return field === '_position' && spot && fused && source ? { spot, fused, source, voted } : [];
  }),
);

export function inspect(chosen: Selection): void {
  batch(() => {
    selection.value = chosen;
    tab.value = 'inspector';
  });
}

export function followSelection(): void {
  follow(report, {
    question() {
      const [chosen] = [selection.value, world.value];
      if (chosen === undefined) return undefined;
      return (signal) => ask('entity', { ...chosen, ...askedMoment.value }, { signal });
    },
    staleOn: () => shown.value,
    restMs: 150,
  });
}
