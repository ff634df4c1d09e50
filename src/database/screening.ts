import {
  type Batch,
  mapToJs,
  type Observation,
  originOf,
  type Rejection,
  stringifyJson,
} from '../core/index.ts';
import { faultOf } from '../projector/index.ts';

export interface Screened {
  readonly observations: readonly Observation[];
  readonly deadLetters: readonly Rejection[];
  readonly duplicates: number;
}

/** An observation that was read but cannot be used keeps all that it said, as JSON. */
export function rejectionOf(observation: Observation, reason: string): Rejection {
  const { offset, properties, ...rest } = observation;
  const text = stringifyJson({ ...rest, properties: properties && mapToJs(properties, true) });
  return { offset, reason, bytes: Buffer.from(text), ...originOf(observation) };
}

/** Sorts a batch into what is new and valid, new and invalid, and seen before (below `fromOffset`). */
export function screen(batch: Batch, fromOffset: number, nowMs: number, skewMs: number): Screened {
  const latestUs = (nowMs + skewMs) * 1000;
  const observations: Observation[] = [];
  const deadLetters = batch.rejections.filter(({ offset }) => offset >= fromOffset);
  for (const observation of batch.observations) {
    if (observation.offset < fromOffset) continue;
    let fault = faultOf(observation);
    if (fault === undefined && observation.timeUs > latestUs) {
      const time = new Date(observation.timeUs / 1000).toISOString();
      fault = `time ${time} is more than ${skewMs / 1000} s ahead of the wall clock`;
    }
    if (fault === undefined) observations.push(observation);
    else deadLetters.push(rejectionOf(observation, fault));
  }
  const given = batch.observations.length + batch.rejections.length;
  return {
    observations,
    deadLetters: deadLetters.sort((a, b) => a.offset - b.offset),
    duplicates: given - observations.length - deadLetters.length,
  };
}
