import { useEffect, useRef } from 'preact/hooks';
import { Check, IconButton, Problem } from '../controls.tsx';
import { count, exact } from '../format.ts';
import { follows } from '../map/layers.ts';
import { Glyph } from '../map/legend.tsx';
import { inspect, report } from '../state/entity.ts';
import { shown } from '../state/feed.ts';
import { type Selection, selection } from '../state/place.ts';
import { selectionOf } from '../state/scene.ts';
import { Plots } from './plot.tsx';
import { Roster } from './roster.tsx';
import { Why } from './why.tsx';

const MAX_RELATIONS = 30;

function Properties({ of }: { of: Readonly<Record<string, unknown>> }) {
  const isDerived = (key: string) => Number(key.startsWith('_'));
  const keys = Object.keys(of).sort((a, b) => isDerived(a) - isDerived(b) || (a < b ? -1 : 1));
  return (
    <section>
      <h3>Properties</h3>
      <table aria-label="Properties" class="properties">
        <tbody>
          {keys.map((key) => (
            <tr key={key}>
              <th scope="row">{key}</th>
              <td class="value">{exact(of[key])}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

function Relations({ of }: { of: Selection }) {
  const scene = shown.value?.scene;
  const node = scene?.find(of)?.identity.node;
  const links = [...(scene?.links.values() ?? [])].filter(
    ({ start, end }) => start === node || end === node,
  );
  if (links.length === 0) return null;
  return (
    <section>
      <h3>
        Relations <span class="quiet">{count(links.length)}</span>
      </h3>
      <div class="filters">
        {links.slice(0, MAX_RELATIONS).map(({ link, type, start, end }) => {
          const other = scene?.entities.get(start === node ? end : start);
          if (other === undefined) return null;
          const go = () => inspect(selectionOf(other.identity));
          return (
            <button key={link} type="button" class="chip" onClick={go}>
              <span class="quiet">{start === node ? `${type} →` : `← ${type}`}</span>
              <Glyph rank={other.rank} label={other.label} /> <span>{other.identity.name}</span>
            </button>
          );
        })}
      </div>
    </section>
  );
}

function Findings({ of }: { of: Selection }) {
  const { value, refusal } = report.value ?? {};
  if (refusal) return <Problem refusal={refusal} />;
  if (value === undefined) return <p class="quiet">Loading…</p>;
  const { properties, reasons, track } = value;
  return (
    <>
      {!properties && <p>It does not exist at this moment. Move along the timeline to find it.</p>}
      <Plots track={track} geodetic={properties?.latitude !== undefined} />
      <Why reasons={reasons} />
      {properties && <Properties of={properties} />}
      <Relations of={of} />
    </>
  );
}

function Title({ of }: { of: Selection }) {
  const entity = shown.value?.scene.find(of);
  const label = 'label' in of ? of.label : entity?.label;
  return (
    <>
      <Glyph rank={entity?.rank} label={entity?.label} />
      <span class="name">{'id' in of ? of.id : (entity?.identity.name ?? `#${of.node}`)}</span>
      <span class="quiet">{label}</span>
    </>
  );
}

export function Inspector() {
  const chosen = selection.value;
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    // The button that chose it has gone, and the keyboard must not lose its place.
    if (chosen && document.activeElement === document.body) heading.current?.focus();
  }, [chosen]);
  if (chosen === undefined) return <Roster />;
  const close = () => {
    selection.value = undefined;
  };
  return (
    <div class="panel">
      <div class="subject">
        <h2 ref={heading} tabIndex={-1}>
          <Title of={chosen} />
        </h2>
        <Check of={follows}>Follow</Check>
        <IconButton icon="close" label="Clear the selection" hint="Esc" onClick={close} />
      </div>
      <Findings of={chosen} />
    </div>
  );
}
