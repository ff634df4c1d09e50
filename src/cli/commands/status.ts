import { existsSync } from 'node:fs';
import { type Database, worldPath } from '../../database/index.ts';
import { defineCommand } from '../command.ts';
import { daemonOf, openAllWorlds } from '../database.ts';
import { overview } from '../overview.ts';

const KAFKA_STREAM = 'kafka:';

/** The next offset to read from each partition that has fed this world. */
function kafkaOffsets(database: Database): Record<string, number> {
  const positions = [...database.world.state.positions.values()];
  const read = positions.filter(({ stream }) => stream.startsWith(KAFKA_STREAM));
  return Object.fromEntries(
    read.map(({ stream, next }) => [stream.slice(KAFKA_STREAM.length), next]),
  );
}

export default defineCommand({
  examples: ['orrery status --json'],
  async run(context) {
    const { settings, out } = context;
    const { dataDir, world } = settings;
    const path = dataDir && worldPath(dataDir, world);
    if (path && !existsSync(path)) out.warn(`${path} does not exist, so the graph is empty`);
    const worlds = openAllWorlds(context, { readOnly: dataDir !== undefined });
    const database = worlds.get(world);
    out.report({
      ...overview(database, settings),
      kafka_offsets: kafkaOffsets(database),
      worlds: worlds.names(),
      daemon_socket: (await daemonOf(context))?.socket ?? null,
    });
  },
});
