import type { ConsoleProtocol as Protocol } from '../../server/index.ts';
import { Meter, Problem, Table } from '../controls.tsx';
import {
  count,
  counted,
  duration,
  isElapsed,
  metres,
  momentName,
  short,
  timeOfDay,
} from '../format.ts';
import { run } from '../query/run.ts';
import { askedMoment } from '../state/feed.ts';
import type { Following } from '../state/follower.ts';
import { isLive, type Moment, tab, world } from '../state/place.ts';
import { request } from '../state/server.ts';
import { askAtMoment, type Dated, useAnswer } from './answer.ts';

/** A source that has said nothing for this long, by the world's clock or the wall's, is marked. */
const SILENT_MS = 10_000;

type Report = Dated<Protocol.Health>;

const HEALTH: Following<Report> = {
  question() {
    void world.value;
    return (signal) => askAtMoment<Protocol.Health>('health', {}, signal);
  },
  staleOn: () => askedMoment.value,
  restMs: 400,
  polls: () => isLive.value,
};

/** The records that the server has yet to read from Kafka; null if it reads none. */
function kafkaLag(metrics: string): number | null {
  const samples = [...metrics.matchAll(/^\w+_(?:kafka|partition)_lag\{.*\} (\S+)$/gm)];
  return samples.length > 0 ? samples.reduce((sum, [, lag]) => sum + Number(lag), 0) : null;
}

const BACKLOG: Following<number | null> = {
  question: () => (signal) => request('metrics', { signal, parse: kafkaLag }),
  restMs: 2000,
  polls: () => true,
};

function Sources({ of: { sources, clockMs, idleMs } }: { of: Protocol.Health }) {
  if (sources.length === 0) return <p class="quiet">No source has reported.</p>;
  const worst = Math.max(...sources.map(({ disagreementM }) => disagreementM ?? 0)) || 1;
  return (
    <Table label="Sources" columns={['Source', '#Last report', '#Disagreement', '#Outvoted']}>
      {sources.map(({ source, lastMs, disagreementM, claims, outvoted }) => {
        const ageMs = Math.max((clockMs ?? lastMs) - lastMs, 0);
        return (
          <tr key={source}>
            <th scope="row">
              {source}{' '}
              {Math.max(ageMs, idleMs ?? 0) > SILENT_MS && (
                <span class="badge deleted">silent</span>
              )}
            </th>
            <td class="number" title={timeOfDay(lastMs)}>
              {ageMs === 0 ? 'newest' : `${duration(ageMs)} earlier`}
            </td>
            <td class="number">
              {disagreementM === null ? '–' : `${metres(Number(disagreementM.toFixed(2)))} `}
              {disagreementM !== null && <Meter share={disagreementM / worst} />}
            </td>
            <td class="number">{claims === 0 ? '–' : `${outvoted} of ${claims}`}</td>
          </tr>
        );
      })}
    </Table>
  );
}

function showRows(query: string): void {
  run(query);
  tab.value = 'query';
}

function Views({ of: { views, at } }: { of: Report }) {
  if (views.length === 0) {
    return <p class="quiet">{at ? 'None was defined.' : 'None. CREATE LIVE VIEW makes one.'}</p>;
  }
  return (
    <Table label="Views" columns={['View', 'State', '#Rows', '#Subscribers']}>
      {views.map(({ name, query, mode = 'defined', error, rowCount, subscribers }) => (
        <tr key={name} title={query}>
          <th scope="row">
            <button type="button" class="chip" onClick={() => showRows(query)}>
              <span>{name}</span>
            </button>
          </th>
          <td class={error ? 'wrong' : undefined}>{error ? `failed: ${error}` : mode}</td>
          <td class="number">{rowCount === null ? '–' : count(rowCount)}</td>
          <td class={subscribers === undefined ? 'number quiet' : 'number'}>
            {subscribers === undefined ? 'not recorded' : count(subscribers)}
          </td>
        </tr>
      ))}
    </Table>
  );
}

function DeadLetters({ of: { deadLetters } }: { of: Protocol.Health }) {
  if (deadLetters.length === 0) return <p class="quiet">No input was rejected.</p>;
  return (
    <ul class="differences" aria-label="Dead letters">
      {deadLetters.map(({ stream, offset, reason, text, atMs }, at) => (
        <li key={at}>
          <span class="wrong">{reason}</span>
          <p class="quiet">{`${stream === null ? `Row ${offset} of a call` : `${stream}:${offset}`}, at ${timeOfDay(atMs)}`}</p>
          <code>{text}</code>
        </li>
      ))}
    </ul>
  );
}

function windowOf(at: Moment | undefined): string {
  if (at === undefined) return 'committed in the last 5 s';
  return at.axis === 'seq'
    ? 'committed in the 5 s up to this seq'
    : 'observed in the 5 s up to this time';
}

function Figures({ of: { perSecond, lagMs, clockMs, deadLetterCount, at } }: { of: Report }) {
  const { value: backlog } = useAnswer(BACKLOG);
  const readsKafka = typeof backlog === 'number';
  const isSimulated = lagMs !== null && clockMs !== null && isElapsed(clockMs);
  const figures = {
    'observations/s': short(perSecond),
    'event to commit': lagMs === null || isSimulated ? '–' : duration(lagMs),
    ...(readsKafka && { 'Kafka lag': at ? '–' : count(backlog) }),
    'dead letters': count(deadLetterCount),
  };
  return (
    <section>
      <h2 class="minor">{at ? `At ${momentName(at)}` : 'Now'}</h2>
      <dl class="figures">
        {Object.entries(figures).map(([name, figure]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{figure}</dd>
          </div>
        ))}
      </dl>
      <p class="caption quiet">
        Rate and lag are of what was {windowOf(at)}.
        {isSimulated && ' Event times that count from 0 give no lag.'}
        {readsKafka && at && ' Kafka lag is not recorded for the past.'}
      </p>
    </section>
  );
}

export function HealthPanel() {
  const { value: health, refusal } = useAnswer(HEALTH);
  if (health === undefined) {
    return <div class="panel">{refusal ? <Problem refusal={refusal} /> : 'Loading…'}</div>;
  }
  const idleMs = health.idleMs ?? 0;
  return (
    <div class="panel">
      <Figures of={health} />
      <section>
        <h2 class="minor">{counted(health.sources.length, 'source')}</h2>
        {idleMs > SILENT_MS && <p class="warning">Nothing has arrived for {duration(idleMs)}.</p>}
        <Sources of={health} />
      </section>
      <section>
        <h2 class="minor">Views</h2>
        <Views of={health} />
      </section>
      <section>
        <h2 class="minor">Newest dead letters</h2>
        <DeadLetters of={health} />
      </section>
    </div>
  );
}
