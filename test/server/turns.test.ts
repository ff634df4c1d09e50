import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Turns } from '../../src/server/views/turns.ts';

it("lets other work in between subscribers' jobs, and keeps their order past one that throws", async () => {
  let nowMs = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  onTestFinished(() => clock.mockRestore());
  const turns = new Turns();
  const order: unknown[] = [];
  const jobs = [1, 2, 3, 4].map((n) =>
    turns.run(() => {
      nowMs++;
      order.push(n);
      if (n === 3) throw new Error('third');
    }),
  );
  const outcomes = Promise.allSettled(jobs);
  await nextTurn();
  order.push('ingest');
  expect((await outcomes)[2]).toMatchObject({ status: 'rejected' });
  expect(order).toEqual([1, 2, 'ingest', 3, 4]);
});
