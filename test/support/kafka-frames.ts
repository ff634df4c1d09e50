import type { Observation } from '../../src/core/index.ts';
import { encodeFrame } from '../../src/ingest/index.ts';

/** A plain sighting of an entity, with any fields replaced. */
export function sighting(id: string, fields: Partial<Observation> = {}): Observation {
  return {
    label: 'Entity',
    id,
    relation: null,
    source: 'cam',
    timeUs: Date.UTC(2025, 0, 1) * 1000,
    confidence: 1,
    class: 'observed',
    position: { geodetic: false, x: 1.5, y: 2.5, z: null },
    properties: null,
    retract: false,
    offset: 0,
    ...fields,
  };
}

/** A kafkajs message whose frame holds one sighting. */
export function messageOf(id: string, world?: string): { value: Buffer } {
  return { value: Buffer.from(encodeFrame([sighting(id)], world)) };
}

/** Messages for the entities `<prefix>0`, `<prefix>1` and so on. */
export function messagesOf(prefix: string, length: number): { value: Buffer }[] {
  return Array.from({ length }, (_, index) => messageOf(`${prefix}${index}`));
}
