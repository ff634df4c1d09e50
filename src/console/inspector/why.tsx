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
  const origin = stream === null ? '' : `, from ${stream} at ${offset}`;
  const said = `${kind} at ${timeOfDay(timeMs)} with confidence ${confidence}`;
  return `${reason}\n${said}\nseq ${count(seq)}${origin}`;
}

function Claim({ of }: { of: Reason }) {
  const lost = of.source !== null && (!of.voted || of.reason === 'outweighed');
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
      <td>{of.reason.split(':')[0]}</td>
    </tr>
  );
}

/** Every claim on an entity, by field, with the position first. */
export function Why({ reasons, seq }: { reasons: readonly Reason[]; seq: number }) {
  if (reasons.length === 0) return null;
  const fields = [...new Set(reasons.map(({ field }) => field))].sort(
    (a, b) => Number(b === '_position') - Number(a === '_position'),
  );
  return (
    <section class="why">
      <h3>
        Why <span class="quiet">as known at seq {count(seq)}</span>
      </h3>
      {fields.map((field) => {
        const claims = reasons.filter((each) => each.field === field);
        const name = FIELD_NAMES.get(field) ?? field;
        return (
          <details key={field} open={field === fields[0]}>
            <summary>
              {name}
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
