/** Parameters that the graph's methods share. */
import { z } from 'zod';
import { isRecord } from '../rpc/dispatcher.ts';

export const world = z.string().nullish().describe("By default the daemon's --world");

/** A JSON object, passed on as it is: a copy would lose a key named `__proto__`. */
export const record = z
  .custom<Record<string, unknown>>(isRecord, 'expected an object')
  .meta({ type: 'object' });
