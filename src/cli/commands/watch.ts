import { existsSync } from 'node:fs';
import { fromEvent, type Observable, take, takeUntil } from 'rxjs';
import { stringifyJson } from '../../core/index.ts';
import { defineCommand } from '../command.ts';
import { invalidOption } from '../options.ts';
import { readParameters } from '../parameters.ts';
import { QUERY_OPTIONS } from '../query-options.ts';
import { requireDataDir } from '../session.ts';
import { csvLines, jsonLines, liveTable } from '../watch-display.ts';
import { watchChanges, watchTopic } from '../watch-sources.ts';

export default defineCommand({
  details:
    'A terminal gets a live table, and anything else a JSON line for each change. It goes through ' +
    'the daemon that holds the data directory, if one does, and otherwise follows the files.',
  arguments: [{ name: 'QUERY', optional: true, description: 'A read query' }],
  options: {
    view: { type: 'text', value: 'NAME', description: 'A stored view, in place of a query' },
    busTopic: {
      type: 'text',
      value: 'NAME',
      description:
        "Instead, print the events of a daemon's topic, such as a trigger's, from the oldest",
    },
    param: QUERY_OPTIONS.param,
    socket: { type: 'text', value: 'PATH', description: 'Go through the daemon at this socket' },
    limit: { type: 'integer', min: 1, description: 'Stop after this many deltas or events' },
  },
  examples: [
    'orrery watch "MATCH (r:Robot) RETURN r.id, r.x, r.y ORDER BY r.id" --data-dir world',
    'orrery watch --view crowded --data-dir world --json',
    'orrery watch --bus-topic alerts.crowding --data-dir world',
  ],

  async run(context) {
    const { args, options, settings, out } = context;
    const { view, busTopic, socket, limit = Number.POSITIVE_INFINITY } = options;
    if ([args.at(0), view, busTopic].filter((given) => given !== undefined).length !== 1) {
      throw invalidOption('QUERY', 'Give one of a query, --view and --bus-topic');
    }
    const show = <T>(items: Observable<T>, display: (item: T) => void) =>
      items.pipe(take(limit), takeUntil(fromEvent(context.stopSignal(), 'abort'))).forEach(display);
    if (busTopic !== undefined) {
      return show(await watchTopic(context, busTopic, socket), (event) =>
        out.line(stringifyJson(event)),
      );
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
    await show(await watchChanges(context, { source, params, snapshots, socket }), display(out));
  },
});
