import { z } from 'zod';
import { type Batch, batchOfRows, TIME_UNITS } from '../../core/index.ts';
import { type Call, defineMethod, type Method } from '../rpc/method.ts';
import type { Graphs } from '../worlds.ts';
import { record, world } from './graph-shapes.ts';

const MAX_REASONS = 100;

export async function observeBatch(graphs: Graphs, batch: Batch, call: Call) {
  const { receipt, durable } = await graphs.commit(await graphs.weighed(batch));
  call.holdUntil(durable);
  return { ...receipt, rejections: receipt.rejections.slice(0, MAX_REASONS) };
}

export function observeMethod(graphs: Graphs): Method {
  return defineMethod({
    name: 'observe',
    description: 'Commit observations, given as rows of the flat form',
    access: 'write',
    detailedErrors: true,
    fireAndForget: true,
    params: {
      rows: z.array(record),
      world,
      source: z.string().optional().describe('For rows that name none'),
      label: z.string().optional().describe('For rows that name none'),
      time_unit: z.enum(TIME_UNITS).optional(),
    },
    aliases: { observations: 'rows' },
    run({ rows, world, source, label, time_unit: timeUnit }, call) {
      const options = { world: world ?? graphs.defaultWorld, source, label, timeUnit };
      return observeBatch(graphs, batchOfRows(rows, options), call);
    },
  });
}
