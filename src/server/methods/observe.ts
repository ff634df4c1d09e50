import { z } from 'zod';
import { type Batch, batchOfRows, TIME_UNITS } from '../../core/index.ts';
import { faultOf } from '../../projector/index.ts';
import { type Call, defineMethod, type Method } from '../rpc/method.ts';
import type { Graphs } from '../worlds.ts';
import { record, world } from './graph-shapes.ts';

const MAX_REASONS = 100;

/** Why `count` of a batch's rows were rejected, by their index. */
function reasons({ observations, rejections }: Batch, count: number) {
  if (count === 0) return [];
  const found = rejections.map(({ offset, reason }) => ({ index: offset, reason }));
  const sound = observations.filter((observation) => {
    const reason = faultOf(observation);
    if (reason !== undefined) found.push({ index: observation.offset, reason });
    return reason === undefined;
  });
  // The one rule left is the limit on future skew, which takes the latest.
  for (const { offset } of sound
    .sort((a, b) => b.timeUs - a.timeUs)
    .slice(0, count - found.length)) {
    found.push({ index: offset, reason: 'its time is too far ahead of the wall clock' });
  }
  return found.sort((a, b) => a.index - b.index).slice(0, MAX_REASONS);
}

export async function observeBatch(graphs: Graphs, batch: Batch, call: Call) {
  const { receipt, durable } = await graphs.commit(await graphs.weighed(batch));
  call.holdUntil(durable);
  return { ...receipt, rejections: reasons(batch, receipt.rejected) };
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
