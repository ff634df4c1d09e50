import { stringifyJson } from '../../core/index.ts';
import type { Reason } from '../../database/index.ts';
import { Meter, Table } from '../controls.tsx';
import { brief, count, exact, timeOfDay } from '../format.ts';
import { spotOf } from '../state/entity.ts';

const FIELD_NAMES = new Map([
  ['_position', 'position'],
  ['_presence', 'presence'],
]);

function claimText(value: unknown): string {
  const spot = spotOf(value);
  if (spot === undefined) return brief(value);
  const digits = 'latitude' in (value as object) ? 5 : 2;
  return `${spot.x.toFixed(digits)}, ${spot.y.toFixed(digits)}`;
}

function provenance({ reason, timeMs, confidence, seq, stream, offset, class: kind }: Reason) {
  if (timeMs === null || seq === null) return reason;
  const origin = stream === null ? '' : `, from ${stream}:${offset}`;
  const said = `${kind} at ${timeOfDay(timeMs)} with confidence ${confidence}`;
  return `${reason}\n${said}\nseq ${count(seq)}${origin}`;
}

/** A claim that was outweighed by one that says the same has lost nothing. */
const isOutweighed = ({ reason, claim, value }: Reason) =>
  reason === 'outweighed' && stringifyJson(claim) !== stringifyJson(value);

function Claim({ of }: { of: Reason }) {
  const agrees = of.reason === 'outweighed' && !isOutweighed(of);
  const lost = of.source !== null && (!of.voted || isOutweighed(of));
  return (
    <tr class={lost ? 'outvoted' : undefined} title={provenance(of)}>
      <th scope="row">
        <span class="vote" aria-hidden="true">
          {lost ? '✕' : '□'}
        </span>
        {of.source ?? 'no source'}
      </th>
      <td class="value">{of.source !== null && claimText(of.claim)}</td>
      <td class="number">
        {of.weight !== null && (
          <>
            <Meter share={of.weight} /> {of.weight.toFixed(2)}
          </>
        )}
      </td>
      <td>{agrees ? 'agrees' : of.reason.split(':')[0]}</td>
    </tr>
  );
}

/** Every claim on an entity, by field, with the position first and then what is disputed. */
export function Why({ reasons }: { reasons: readonly Reason[] }) {
  if (reasons.length === 0) return null;
  const disputed = new Set(reasons.filter(isOutweighed).map(({ field }) => field));
  const rankOf = (field: string) => (field === '_position' ? 2 : Number(disputed.has(field)));
  const fields = [...new Set(reasons.map(({ field }) => field))].sort(
    (a, b) => rankOf(b) - rankOf(a),
  );
  return (
    <section class="why">
      <h3>Why</h3>
      {fields.map((field) => {
        const claims = reasons.filter((each) => each.field === field);
        const name = FIELD_NAMES.get(field) ?? field;
        return (
          <details key={field} open={field === fields[0]}>
            <summary>
              {name} {disputed.has(field) && <span class="badge deleted">disputed</span>}
              <span class="value" title={exact(claims[0].value)}>
                {claimText(claims[0].value)}
              </span>
            </summary>
            <Table label={`Claims on ${name}`} columns={['Source', 'Claim', '#Weight', 'Outcome']}>
              {claims.map((each) => (
                <Claim key={`${each.source} ${each.claim === false}`} of={each} />
              ))}
            </Table>
          </details>
        );
      })}
    </section>
  );
}
