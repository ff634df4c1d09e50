import { existsSync } from 'node:fs';
import { fromEvent, take, takeUntil } from 'rxjs';
import { defineCommand } from '../command.ts';
import { invalidOption } from '../options.ts';
import { readParameters } from '../parameters.ts';
import { QUERY_OPTIONS } from '../query-options.ts';
import { requireDataDir } from '../session.ts';
import { csvLines, jsonLines, liveTable } from '../watch-display.ts';
import { watchChanges } from '../watch-sources.ts';

export default defineCommand({
  details:
    'A terminal gets a live table, and anything else a JSON line for each change. It goes through ' +
    'the daemon that holds the data directory, if one does, and otherwise follows the files.',
  arguments: [{ name: 'QUERY', optional: true, description: 'A read query' }],
  options: {
    view: { type: 'text', value: 'NAME', description: 'A stored view, in place of a query' },
    param: QUERY_OPTIONS.param,
    socket: { type: 'text', value: 'PATH', description: 'Go through the daemon at this socket' },
    limit: { type: 'integer', min: 1, description: 'Stop after this many deltas' },
  },
  examples: [
    'orrery watch "MATCH (r:Robot) RETURN r.id, r.x, r.y ORDER BY r.id" --data-dir world',
    'orrery watch --view crowded --data-dir world --json',
  ],

  async run(context) {
    const { args, options, settings, out } = context;
    const { view, socket, limit = Number.POSITIVE_INFINITY } = options;
    if ((view === undefined) === (args.length === 0)) {
      throw invalidOption('QUERY', 'Give either a query or --view');
    }
    // No query is a single word.
    if (view === undefined && /^[\p{L}\p{N}_-]+$/u.test(args[0])) {
      const advice = `To follow the stored view of that name, pass --view ${args[0]}.`;
      throw invalidOption('QUERY', `'${args[0]}' is not a query`, advice);
    }
    if (socket === undefined && !existsSync(requireDataDir(context))) {
      out.warn(`${settings.dataDir} does not exist yet`);
    }
    const snapshots = settings.format === 'table' && out.stdout.isTerminal;
    const display = snapshots ? liveTable : settings.format === 'csv' ? csvLines : jsonLines;
    const source = view === undefined ? args[0] : { view };
    const params = readParameters(options.param);
    const changes = await watchChanges(context, { source, params, snapshots, socket });
    const stopped = fromEvent(context.stopSignal(), 'abort');
    await changes.pipe(take(limit), takeUntil(stopped)).forEach(display(out));
  },
});
