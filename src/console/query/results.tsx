import { useState } from 'preact/hooks';
import type { ConsoleProtocol as Protocol } from '../../server/index.ts';
import { Meter, Problem, Segments } from '../controls.tsx';
import { count, counted, duration, exact } from '../format.ts';
import { ForceLayout } from '../map/layout.ts';
import { Glyph } from '../map/legend.tsx';
import type { Picture } from '../map/picture.ts';
import { Stage } from '../map/stage.tsx';
import { inspect } from '../state/entity.ts';
import { type Selection, selection } from '../state/place.ts';
import { selectionOf } from '../state/scene.ts';
import { palette } from '../theme.ts';
import { identityOf, isNode, isRelationship } from './elements.ts';
import { answer, found, highlighted, resultView, run } from './run.ts';

const PAGE_ROWS = 100;
const PLAN_COLUMNS = 'id,parent,operator,details';

type Row = Protocol.Answer['rows'][number];

function Cell({ value }: { value: unknown }) {
  if (isRelationship(value)) return <td title={exact(value.properties)}>[:{value.type}]</td>;
  if (!isNode(value))
    return <td class={value === null ? 'value quiet' : 'value'}>{exact(value)}</td>;
  const identity = identityOf(value);
  return (
    <td title={exact(value.properties)}>
      <button type="button" class="chip" onClick={() => inspect(selectionOf(identity))}>
        <Glyph label={value.labels[0]} /> <span>{identity.name}</span>
      </button>
    </td>
  );
}

function Rows({ of: { columns, rows, row_count } }: { of: Protocol.Answer }) {
  const [limit, setLimit] = useState(PAGE_ROWS);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <section class="rows" tabIndex={0} aria-label="Rows">
      <table aria-label="Result">
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column} scope="col">
                {column}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, limit).map((row, at) => (
            <tr key={at}>
              {columns.map((column, index) => (
                <Cell key={column} value={row[index]} />
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length > limit && (
        <button type="button" onClick={() => setLimit(4 * limit)}>
          Show more
        </button>
      )}
      {row_count > rows.length && (
        <p class="quiet">The page holds the first {count(rows.length)}. Use SKIP for the rest.</p>
      )}
    </section>
  );
}

function sizeOf(actual: unknown, estimated: unknown): string {
  const sizes = [
    typeof actual === 'number' && counted(actual, 'row'),
    typeof estimated === 'number' && `${count(estimated)} estimated`,
  ];
  return sizes.filter(Boolean).join(', ');
}

/** The operators that feed one, from rows of EXPLAIN or PROFILE. A parent comes before its children. */
function Operators({ rows, parent }: { rows: readonly Row[]; parent: unknown }) {
  const children = rows.filter((row) => row[1] === parent);
  if (children.length === 0) return null;
  const most = Math.max(...rows.map((row) => Number(row[5] ?? row[4]) || 0), 1);
  return (
    <ul class={children.length > 1 ? 'fork' : undefined}>
      {children.map((row) => {
        const [id, , operator, details, estimated, actual] = row;
        return (
          <li key={exact(id)}>
            <div class="operator">
              <b>{exact(operator)}</b>
              <span class="quiet">
                {sizeOf(actual, estimated)} <Meter share={Number(actual ?? estimated) / most} />
              </span>
              {Boolean(details) && <code>{exact(details)}</code>}
            </div>
            <Operators rows={rows.slice(rows.indexOf(row) + 1)} parent={id} />
          </li>
        );
      })}
    </ul>
  );
}

const layout = new ForceLayout();

function picture(): Picture {
  const { scene } = found.value;
  void layout.steps.value;
  const [space, selected] = [layout.arrange(scene), scene.find(selection.value)];
  return { scene, space, selected, palette: palette.value, names: true, relations: true };
}

function pick(chosen: Selection | undefined): void {
  selection.value = chosen;
}

function Body({ of }: { of: Protocol.Answer }) {
  if (of.columns.length === 0) return null;
  if (resultView.value === 'graph') {
    if (found.value.scene.entities.size > 0) {
      return <Stage label="Result graph" picture={picture} onPick={pick} />;
    }
    return <p class="quiet">Return nodes, relationships or paths to see them as a graph.</p>;
  }
  const marked = highlighted.value?.size;
  return (
    <>
      {marked === 0 && <p class="quiet">Return nodes, or their ids, to mark them on the map.</p>}
      {Boolean(marked) && <p class="quiet">{count(marked ?? 0)} marked on the map.</p>}
      <Rows of={of} />
    </>
  );
}

export function Results() {
  const { value, refusal } = answer.value ?? {};
  if (refusal) return <Problem refusal={refusal} />;
  if (value === undefined) {
    return (
      <p class="toolbar quiet">
        Running…
        <button type="button" onClick={() => run('')}>
          Cancel
        </button>
      </p>
    );
  }
  const { row_count, compute_ms, seq, counters = {}, warnings, columns, rows } = value;
  const isPlan = columns.slice(0, 4).join() === PLAN_COLUMNS;
  const facts = [
    ...Object.entries(counters).map(([name, n]) => `${count(n)} ${name.replace('_', ' ')}`),
    `${counted(row_count, isPlan ? 'operator' : 'row')} in ${duration(compute_ms)}`,
    `seq ${count(seq)}`,
  ];
  return (
    <>
      <div class="toolbar">
        <p class="facts quiet">{facts.join(' · ')}</p>
        {!isPlan && columns.length > 0 && (
          <Segments
            label="Show as"
            options={{ table: 'Table', graph: 'Graph', map: 'On map' }}
            value={resultView.value}
            onChange={(name) => {
              resultView.value = name;
            }}
          />
        )}
      </div>
      {warnings.map((warning) => (
        <p key={warning} class="warning">
          {warning}
        </p>
      ))}
      {isPlan ? (
        <section class="plan" aria-label="Plan">
          <Operators rows={rows} parent={null} />
        </section>
      ) : (
        <Body of={value} />
      )}
    </>
  );
}
