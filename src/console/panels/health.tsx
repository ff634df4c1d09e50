import type { ConsoleProtocol as Protocol } from '../../server/index.ts';
import { Meter, Problem, Table } from '../controls.tsx';
import { count, counted, duration, metres, short, timeOfDay } from '../format.ts';
import type { Following } from '../state/follower.ts';
import { moment, world } from '../state/place.ts';
import { ask, request } from '../state/server.ts';
import { useAnswer } from './answer.ts';

/** A source that has said nothing for this long, by the world's clock, is marked. */
const SILENT_MS = 10_000;

const HEALTH: Following<Protocol.Health> = {
  question() {
    void world.value;
    const seq = () => (moment.value?.axis === 'seq' ? moment.value.at : undefined);
    return (signal) => ask('health', { seq: seq() }, { signal });
  },
  restMs: 700,
  polls: true,
};

/** The records that the server has yet to read from Kafka; null if it reads none. */
function kafkaLag(metrics: string): number | null {
  const samples = [...metrics.matchAll(/^\w+_(?:kafka|partition)_lag\{.*\} (\S+)$/gm)];
  return samples.length > 0 ? samples.reduce((sum, [, lag]) => sum + Number(lag), 0) : null;
}

const BACKLOG: Following<number | null> = {
  question: () => (signal) => request('metrics', { signal, parse: kafkaLag }),
  restMs: 2000,
  polls: true,
};

function Sources({ of: { sources, clockMs } }: { of: Protocol.Health }) {
  if (sources.length === 0) return <p class="quiet">No source has reported.</p>;
  const worst = Math.max(...sources.map(({ disagreementM }) => disagreementM ?? 0)) || 1;
  return (
    <Table label="Sources" columns={['Source', '#Last report', '#Disagreement', '#Outvoted']}>
      {sources.map(({ source, lastMs, disagreementM, claims, outvoted }) => {
        const ageMs = Math.max((clockMs ?? lastMs) - lastMs, 0);
        return (
          <tr key={source}>
            <th scope="row">
              {source} {ageMs > SILENT_MS && <span class="badge deleted">silent</span>}
            </th>
            <td class="number" title={timeOfDay(lastMs)}>
              {ageMs === 0 ? 'newest' : `${duration(ageMs)} ago`}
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

function Views({ of: { views } }: { of: Protocol.Health }) {
  if (views.length === 0) return <p class="quiet">None. CREATE LIVE VIEW makes one.</p>;
  return (
    <Table label="Views" columns={['View', 'State', '#Rows', '#Subscribers']}>
      {views.map(({ name, query, mode, error, rowCount, subscribers }) => (
        <tr key={name} title={query}>
          <th scope="row">{name}</th>
          <td class={error ? 'wrong' : undefined}>{error ? `failed: ${error}` : mode}</td>
          <td class="number">{rowCount === null ? '–' : count(rowCount)}</td>
          <td class="number">{count(subscribers)}</td>
        </tr>
      ))}
    </Table>
  );
}

function DeadLetters({ of: { deadLetters } }: { of: Protocol.Health }) {
  if (deadLetters.length === 0) return <p class="quiet">No input has been rejected.</p>;
  return (
    <ul class="differences" aria-label="Dead letters">
      {deadLetters.map(({ stream, offset, reason, text, atMs }, at) => (
        <li key={at}>
          <span class="wrong">{reason}</span>
          <p class="quiet">{`${stream ?? 'a call'} at ${offset}, ${timeOfDay(atMs)}`}</p>
          <code>{text}</code>
        </li>
      ))}
    </ul>
  );
}

export function HealthPanel() {
  const { value: health, refusal } = useAnswer(HEALTH);
  const { value: backlog } = useAnswer(BACKLOG);
  if (health === undefined) {
    return <div class="panel">{refusal ? <Problem refusal={refusal} /> : 'Loading…'}</div>;
  }
  const { perSecond, lagMs, deadLetterCount, sources } = health;
  const figures = {
    'observations/s': short(perSecond),
    'event to commit': lagMs === null || perSecond === 0 ? '–' : duration(lagMs),
    'Kafka lag': typeof backlog === 'number' && count(backlog),
    'dead letters': count(deadLetterCount),
  };
  const asOf = moment.value?.axis === 'seq' ? ` at seq ${count(moment.value.at)}` : ' now';
  return (
    <div class="panel">
      <dl class="figures">
        {Object.entries(figures)
          .filter(([, figure]) => figure)
          .map(([name, figure]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{figure}</dd>
            </div>
          ))}
      </dl>
      <section>
        <h2 class="minor">{counted(sources.length, 'source') + asOf}</h2>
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
