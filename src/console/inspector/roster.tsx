import { signal } from '@preact/signals';
import { Meter } from '../controls.tsx';
import { count } from '../format.ts';
import { hiddenLabels } from '../map/layers.ts';
import { Glyph } from '../map/legend.tsx';
import { inspect } from '../state/entity.ts';
import { shown } from '../state/feed.ts';
import { type Entity, type Scene, selectionOf } from '../state/scene.ts';

const MAX_LISTED = 40;
const BY_NAME = new Intl.Collator('en', { numeric: true });

const search = signal('');
let listed = { key: [] as unknown[], nodes: [] as number[], total: 0 };

/** Searched and sorted again only when the members or the search change, not in every frame. */
function listOf(scene: Scene): typeof listed {
  const key = [scene, scene.membership, search.value, hiddenLabels.value];
  if (key.every((part, at) => part === listed.key[at])) return listed;
  const wanted = search.value.trim().toLowerCase();
  const found = [...scene.entities.values()].filter(
    ({ label, identity }) =>
      !hiddenLabels.value.has(label) && `${label} ${identity.name}`.toLowerCase().includes(wanted),
  );
  const isExact = ({ identity }: Entity) => identity.name.toLowerCase() === wanted;
  const order = (a: Entity, b: Entity) =>
    BY_NAME.compare(a.label, b.label) || BY_NAME.compare(a.identity.name, b.identity.name);
  const first = [...found.filter(isExact), ...found.slice(0, 10 * MAX_LISTED).sort(order)];
  const nodes = [...new Set(first.map(({ identity }) => identity.node))].slice(0, MAX_LISTED);
  listed = { key, nodes, total: found.length };
  return listed;
}

function Rows() {
  const scene = shown.value?.scene;
  if (scene === undefined) return null;
  const { nodes, total } = listOf(scene);
  const entities = nodes.flatMap((node) => scene.entities.get(node) ?? []);
  return (
    <>
      <ul class="roster" aria-label="Entities">
        {entities.map((entity) => (
          <li key={entity.identity.node}>
            <button type="button" onClick={() => inspect(selectionOf(entity.identity))}>
              <Glyph rank={entity.rank} label={entity.label} />
              <span class="name">{entity.identity.name}</span>
              <span class="quiet">{entity.label}</span>
              <Meter share={scene.confidenceOf(entity)} />
              <span class="number">{scene.confidenceOf(entity).toFixed(2)}</span>
            </button>
          </li>
        ))}
      </ul>
      {total > nodes.length && (
        <p class="quiet">And {count(total - nodes.length)} more. Type to narrow them down.</p>
      )}
      {total === 0 && scene.entities.size > 0 && <p class="quiet">Nothing shown has that name.</p>}
    </>
  );
}

/** The way to an entity without a pointer. */
export function Roster() {
  return (
    <div class="panel">
      <input
        type="search"
        aria-label="Find an entity"
        placeholder="Find an entity, or click one on the map"
        value={search.value}
        onInput={(event) => {
          search.value = event.currentTarget.value;
        }}
      />
      <Rows />
    </div>
  );
}
