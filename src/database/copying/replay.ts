import { resolve } from 'node:path';
import { OrreryError, type Steps } from '../../core/index.ts';
import { cutAt, DataDirectory, type LogRecord, nodeDisk } from '../../log/index.ts';
import { fingerprint } from '../../store/index.ts';
import { checkOptionNames, resolveOptions } from '../options.ts';
import type { World } from '../world.ts';
import { worldPath } from '../world-names.ts';
import { intoNewDirectory } from './new-directory.ts';
import { OtherRules, type ReplayRules } from './other-rules.ts';
import { rewrite } from './rewrite.ts';

export interface ReplayOptions {
  /** The last seq to replay. Default: the present. */
  readonly toSeq?: number;
  /** Sources whose observations are to count for nothing. */
  readonly withoutSources?: readonly string[];
  /** Multiplies the logged confidence of each source named by a factor from 0 to 1. */
  readonly trust?: Readonly<Record<string, number>>;
  /** Each replaces that rule everywhere: the world's default, and in every policy, label and type. */
  readonly rules?: ReplayRules;
}

export interface ReplayReport {
  readonly path: string;
  readonly earliestSeq: number;
  readonly seq: number;
  readonly fingerprint: string;
  /** How many observations were of the sources left out. */
  readonly omitted: number;
}

function checkOptions(world: World, options: ReplayOptions): void {
  const { withoutSources = [], trust = {}, rules = {} } = options;
  const refuse = (field: string, message: string, suggestion?: string) => {
    throw new OrreryError('INVALID_OPTION', message, { field, suggestion });
  };
  checkOptionNames(options, ['toSeq', 'withoutSources', 'trust', 'rules']);
  resolveOptions({ rules });
  if ('clock' in rules) refuse('clock', 'The clock is part of the log, so a replay keeps it');
  if (!Array.isArray(withoutSources)) refuse('withoutSources', 'withoutSources must be a list');
  if (typeof trust !== 'object' || trust === null)
    refuse('trust', 'trust must be a map of sources');
  for (const [source, factor] of Object.entries(trust)) {
    if (typeof factor === 'number' && factor >= 0 && factor <= 1) continue;
    refuse('trust', `The trust in '${source}' is ${factor}, outside 0..1`);
  }
  const known = world.graph.names.sources.all();
  for (const [field, sources] of Object.entries({ withoutSources, trust: Object.keys(trust) })) {
    for (const source of sources.filter((name) => !known.includes(name))) {
      const available = `Available: ${known.slice(0, 20).join(', ') || 'none'}`;
      refuse(field, `No source is called '${source}'`, available);
    }
  }
}

/** Projects a world's log again into a new directory, in which every event has the seq it has here. */
export function replay(world: World, into: string, options: ReplayOptions): Steps<ReplayReport> {
  checkOptions(world, options);
  return world.past.despiteRetention(() => replayRetained(world, into, options));
}

function* replayRetained(world: World, into: string, options: ReplayOptions): Steps<ReplayReport> {
  const { toSeq, withoutSources = [], trust = {}, rules = {} } = options;
  const lastSeq = toSeq ?? world.graph.seq;
  world.past.checkSeq(lastSeq);
  const other = new OtherRules(rules, withoutSources, new Map(Object.entries(trust)));
  const start = yield* world.past.earliest();
  start.state.adopt(other.catalog(start.state.store.catalog.definitions));
  const earliestSeq = start.state.baseSeq;
  let omitted = 0;

  function* records(): Generator<LogRecord> {
    let seq = earliestSeq;
    for (const whole of start.reader.records()) {
      // Ticks and dead letters take no seq: those after the last one belong to the present only.
      const isPastEnd = toSeq === undefined ? whole.seq > lastSeq : whole.type !== 'segment';
      if (seq === lastSeq && isPastEnd) return;
      const record = cutAt(whole, lastSeq);
      ({ seq } = record);
      if (record.type === 'observe') {
        omitted += record.observations.filter((o) => withoutSources.includes(o.source)).length;
      }
      yield other.record(record);
    }
  }

  const { store } = yield* intoNewDirectory(into, (root) =>
    rewrite(start, records(), new DataDirectory(nodeDisk, worldPath(root, world.settings.world))),
  );
  const digest = yield* fingerprint(store.graph);
  return { path: resolve(into), earliestSeq, seq: store.seq, fingerprint: digest, omitted };
}
