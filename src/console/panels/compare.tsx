import type { ConsoleProtocol as Protocol } from '../../server/index.ts';
import { Problem } from '../controls.tsx';
import { brief, count, exact, momentName } from '../format.ts';
import { baselineScene, shown } from '../state/feed.ts';
import type { Following } from '../state/follower.ts';
import { baseline, moment, momentParams, world } from '../state/place.ts';
import { toggleComparison } from '../timeline/timeline.tsx';
import { askAtMoment, type Dated, useAnswer } from './answer.ts';

const OPERATIONS = { created: 'appeared', deleted: 'went', updated: 'changed' } as const;

const COMPARISON: Following<Dated<Protocol.Comparison>> = {
  question() {
    const [from] = [baseline.value, world.value];
    if (from === undefined) return undefined;
    // With its seq, an event time is the one that the map outlines, and is replayed only once.
    const params = () => ({ from_seq: baselineScene.value?.seq, ...momentParams(from, 'from_') });
    return (signal) => askAtMoment<Protocol.Comparison>('comparison', params(), signal);
  },
  staleOn: () => shown.value,
  restMs: 400,
};

function Differences({ of: { counts, rows } }: { of: Protocol.Comparison }) {
  const total = counts.created + counts.deleted + counts.updated;
  return (
    <>
      <dl class="figures">
        {(['created', 'deleted', 'updated'] as const).map((operation) => (
          <div key={operation}>
            <dt>{OPERATIONS[operation]}</dt>
            <dd>{count(counts[operation])}</dd>
          </div>
        ))}
      </dl>
      {total === 0 && <p class="quiet">Nothing differs. Move along the timeline.</p>}
      <ul class="differences" aria-label="Differences">
        {rows.map(({ operation, element, changes }, at) => (
          <li key={at}>
            <span class={`badge ${operation}`}>{OPERATIONS[operation]}</span> <code>{element}</code>
            {changes
              .filter(([key]) => key !== '_timestamp_ms' || changes.length === 1)
              .map(([key, before, after]) => (
                <p key={key} title={`${exact(before)} → ${exact(after)}`}>
                  <span class="quiet">{key}</span>
                  <span class="value">{`${brief(before)} → ${brief(after)}`}</span>
                </p>
              ))}
          </li>
        ))}
      </ul>
      {total > rows.length && <p class="quiet">orrery diff lists all {count(total)}.</p>}
    </>
  );
}

export function ComparePanel() {
  const { value, refusal } = useAnswer(COMPARISON);
  if (baseline.value === undefined) {
    return (
      <div class="panel">
        <h2>Compare two moments</h2>
        <p class="quiet">
          Mark this moment, then move along the timeline. The map outlines where everything was, and
          what appeared, went and changed is listed here.
        </p>
        <button type="button" class="primary" onClick={toggleComparison}>
          Mark this moment
        </button>
      </div>
    );
  }
  return (
    <div class="panel">
      <div class="subject">
        <h2 class="moments">
          <span>From {momentName(baseline.value)}</span>{' '}
          <span>to {momentName(value ? value.at : moment.value)}</span>
        </h2>
        <button type="button" onClick={toggleComparison}>
          Clear
        </button>
      </div>
      {refusal && <Problem refusal={refusal} />}
      {value && <Differences of={value} />}
      {!value && !refusal && <p class="quiet">Loading…</p>}
    </div>
  );
}
