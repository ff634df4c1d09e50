import { MemoryDisk } from '../../src/log/index.ts';
import { livedThrough } from '../support/histories.ts';

/** A database that has been through the steps on a disk made of memory, which outlives its restarts. */
export function inMemory(steps, options = {}) {
  return livedThrough(steps, '/world', { disk: new MemoryDisk(), ...options });
}
