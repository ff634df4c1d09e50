import { describe, expect, it, onTestFailed, onTestFinished } from 'vitest';
import { partitionOf } from '../../src/cluster/placement.ts';
import { Fleet } from '../support/fleet.ts';
import { createTopic, needsKafka, sharedBroker } from '../support/kafka.ts';
import { needsProgram } from '../support/needs.ts';
import { needsRedis, startRedis } from '../support/redis.ts';
import { button, expectAccessible, sees, soon, useBrowser } from './page.ts';

/** A world for each of two partitions. */
const WORLDS = [0, 1].map((partition) =>
  [...'abcdefgh'].map((name) => `hall-${name}`).find((each) => partitionOf(each, 2) === partition),
) as string[];

describe.runIf(needsProgram('chromium') && needsKafka() && needsRedis())(
  'the console in a fleet',
  () => {
    const visit = useBrowser();

    it("offers every worker's worlds at any worker, and shows the one chosen", async () => {
      const [broker, redis] = await Promise.all([sharedBroker(), startRedis()]);
      onTestFinished(() => redis.stop());
      const fleet = new Fleet(broker, ['--redis', redis.url]);
      onTestFinished(() => fleet.close());
      onTestFailed(() => console.log(fleet.logs));
      await createTopic(broker, { topic: fleet.topic, numPartitions: 2 });
      const workers = [fleet.worker('a'), fleet.worker('b')];
      await fleet.settled(workers, 2);
      for (const world of WORLDS) {
        const body = JSON.stringify([{ id: `in-${world}`, source: 'cam', time: 1_700_000_000 }]);
        const response = await workers[0].fetch(`/v1/observe?world=${world}`, {
          method: 'POST',
          body,
        });
        expect(response.status).toBe(200);
      }
      const listed = async () => (await workers[0].fetch('/console/worlds')).json();
      await soon(listed).toEqual(expect.arrayContaining(WORLDS));

      const page = await visit(await workers[0].url());
      await page.getByLabel('Token').fill(fleet.token);
      await page.keyboard.press('Enter');
      await sees(page, 'with the World picker');
      await expectAccessible(page);
      await button(page, WORLDS[0]).click();
      await sees(page, `in-${WORLDS[0]}`);
      await page.getByRole('combobox', { name: 'World' }).selectOption(WORLDS[1]);
      await sees(page, `in-${WORLDS[1]}`);

      await page.getByRole('tab', { name: 'Health' }).click();
      await sees(page, 'Kafka lag');
      await button(page, 'Pause').click();
      await sees(page, 'Kafka lag is not recorded for the past.');
    });
  },
);
