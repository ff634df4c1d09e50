import { Replica } from '../../cluster/index.ts';
import { createLog } from '../../server/index.ts';
import { defineCommand } from '../command.ts';
import { httpOptionsOf } from '../daemon-options.ts';
import { SITE_OPTIONS, siteOptionsOf } from '../fleet-options.ts';
import { serveHost, untilStopped } from '../fleet-server.ts';

export default defineCommand({
  details: 'Add min_seq=N to a request to have it wait until its world has reached that seq.',
  options: {
    follow: {
      type: 'text',
      value: 'WORLD',
      repeated: true,
      description: "Follow only this world's partition; by default all",
    },
    ...SITE_OPTIONS,
  },
  examples: ['orrery replica --brokers localhost:9092 --group venues --data-dir r1 --http 7781'],

  async run(context) {
    const { options, defer } = context;
    const log = createLog((line) => process.stderr.write(line), 'orrery-replica');
    const stop = context.stopSignal();
    const site = siteOptionsOf(options, context, log);
    httpOptionsOf(options);
    const replica = await Replica.start({ ...site, worlds: options.follow });
    defer(() => replica.close());
    await serveHost(replica, options, context, log);
    await untilStopped(replica, stop);
  },
});
