import { type Catalog, WORLD_RULES } from './catalog.ts';
import type { ElementKind } from './graph.ts';

export const DEFAULT_FUSION_WINDOW_MS = 250;

/** What holds for one label or type, with every default filled in. Infinity means never. */
export interface Rules {
  readonly fusionWindowUs: number;
  readonly correlated: boolean;
  readonly halfLifeUs: number;
  readonly floor: number;
  readonly expireAfterUs: number;
}

function resolve(catalog: Catalog, kind: ElementKind, tag: string | undefined): Rules {
  const world = catalog.get('world', WORLD_RULES);
  const own = tag === undefined ? undefined : catalog.get(kind === 'node' ? 'label' : 'type', tag);
  const named = own?.decayPolicy;
  const decay = (named === undefined ? undefined : catalog.get('decayPolicy', named)) ?? world;
  const windowMs = own?.fusionWindowMs ?? world?.fusionWindowMs ?? DEFAULT_FUSION_WINDOW_MS;
  return {
    fusionWindowUs: Math.round(windowMs * 1000),
    correlated: own?.correlated ?? world?.correlated ?? false,
    halfLifeUs: (decay?.halfLifeMs ?? Number.POSITIVE_INFINITY) * 1000,
    floor: decay?.floor ?? 0,
    expireAfterUs: Math.round((decay?.expireAfterMs ?? Number.POSITIVE_INFINITY) * 1000),
  };
}

/** The rules of an element. Of several labels, the first in name order with rules of its own decides. */
export function rulesFor(catalog: Catalog, kind: ElementKind, tags: readonly string[]): Rules {
  const ruled = tags.find((tag) => catalog.get(kind === 'node' ? 'label' : 'type', tag));
  return resolve(catalog, kind, ruled);
}

/** False if nothing decays, whatever its label. */
export function hasDecay(catalog: Catalog): boolean {
  const world = catalog.get('world', WORLD_RULES);
  return world?.halfLifeMs !== undefined || catalog.all('decayPolicy').length > 0;
}

const HALVINGS = new Float64Array(1076);

/**
 * 2 to the power of minus `x`, for `x` of 0 or more. Built from the four operations alone, whose
 * results IEEE 754 fixes, so that a replay gives the same bits on every runtime.
 */
export function halve(x: number): number {
  const whole = Math.round(x);
  if (!(whole < HALVINGS.length)) return 0;
  if (HALVINGS[0] === 0) {
    HALVINGS[0] = 1;
    for (let at = 1; at < HALVINGS.length; at++) HALVINGS[at] = HALVINGS[at - 1] / 2;
  }
  // The Taylor series of e^t in Horner form; |t| is at most ln(2)/2.
  const t = (whole - x) * Math.LN2;
  let sum = 1 / 479001600 + t / 6227020800;
  sum = 1 / 362880 + t * (1 / 3628800 + t * (1 / 39916800 + t * sum));
  sum = 1 / 120 + t * (1 / 720 + t * (1 / 5040 + t * (1 / 40320 + t * sum)));
  sum = 1 + t * (1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * sum))));
  return sum * HALVINGS[whole];
}

/** A confidence after `ageUs`. It never falls below the floor, nor rises to it. */
export function decayed(confidence: number, ageUs: number, rules: Rules): number {
  if (!(ageUs > 0) || rules.halfLifeUs === Number.POSITIVE_INFINITY) return confidence;
  return Math.max(Math.min(confidence, rules.floor), confidence * halve(ageUs / rules.halfLifeUs));
}
