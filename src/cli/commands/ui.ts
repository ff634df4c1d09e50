import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../../database/index.ts';
import { localWorlds } from '../../server/index.ts';
import { defineCommand } from '../command.ts';
import { CONSOLE_OPTIONS, serveConsole } from '../console-server.ts';
import { openAllWorlds } from '../database.ts';
import { existingSession } from '../session.ts';

const REFRESH_MS = 50;

export default defineCommand({
  details: 'It only reads and takes no lock, so it can follow a directory that is being written.',
  options: CONSOLE_OPTIONS,
  examples: ['orrery ui --data-dir venue', 'orrery ui --data-dir venue --http 127.0.0.1:8080'],

  async run(invocation) {
    const signal = invocation.stopSignal();
    // Refuses a mistyped directory, which would otherwise show as an empty world.
    existingSession(invocation);
    const worlds = openAllWorlds(invocation, { readOnly: true });
    const followed: Database[] = [];
    worlds.onOpen((database) => followed.push(database));
    const { settings, options } = invocation;
    await serveConsole(localWorlds(worlds), settings.world, options, invocation);
    while (!signal.aborted) {
      for (const database of followed) database.refresh();
      await sleep(REFRESH_MS);
    }
  },
});
