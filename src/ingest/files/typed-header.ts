/** The header of Neo4j's bulk import, as in `email:ID(Person),age:int,:LABEL`. */
import type { TableOptions } from './options.ts';
import type { Plan } from './plan.ts';

const TYPED = /^([^:]*):(\w+)(?:\[\])?(?:\([^)]*\))?(?:\{.*\})?$/s;
/** In capitals, which tells them from the end of a name such as `osm:id`. */
const KEY_TYPES = { id: 'ID', from: 'START_ID', to: 'END_ID' } as const;
/** Columns that say for each row what only a flag can say here. */
const FLAGS = new Map([
  ['LABEL', '--label'],
  ['TYPE', '--type'],
]);
const TEXT_TYPE = /^(?:string|char|id)$/i;
const OTHER_TYPE =
  /^(?:boolean|byte|short|int|long|float|double|point|duration|date|(?:local)?(?:date)?time)$/i;

export type KeyField = keyof typeof KEY_TYPES;

function partsOf(column: string): { name: string; type: string } {
  const [, name = column, type = ''] = TYPED.exec(column) ?? [];
  return { name, type };
}

/** The column of each field. Undefined unless the header marks them all, which is what makes it typed. */
export function typedKeys(columns: readonly string[], fields: readonly KeyField[]) {
  const found = fields.map((field) => [
    field,
    columns.find((column) => partsOf(column).type === KEY_TYPES[field]),
  ]);
  if (found.some(([, column]) => column === undefined)) return undefined;
  return Object.fromEntries(found) as Record<string, string>;
}

/** Takes the types off the properties that `map` has not named. A named id is a property too. */
export function withoutTypes(plan: Plan<KeyField>, { onWarning }: TableOptions): Plan<KeyField> {
  const { columns, fields } = plan;
  const taken = new Set(plan.properties.map(({ name }) => name));
  if (fields.id >= 0) taken.add('id');
  const claim = (name: string) => {
    if (name === '' || taken.has(name)) return false;
    taken.add(name);
    return true;
  };

  const properties = plan.properties.flatMap((property) => {
    const { name, type } = partsOf(property.name);
    if (property.name !== columns[property.column]) return property;
    if (type === 'IGNORE') return [];
    const flag = FLAGS.get(type);
    const isText = TEXT_TYPE.test(type);
    if (!flag && !isText && !OTHER_TYPE.test(type)) return property;
    const wanted = flag ? `original_${type.toLowerCase()}` : name;
    const renamed = claim(wanted) ? wanted : property.name;
    if (flag) onWarning?.(`${property.name} is kept as the property ${renamed}; ${flag} sets it`);
    return { ...property, name: renamed, isText: isText || property.isText };
  });
  const id = partsOf(columns[fields.id] ?? '');
  if (id.type === KEY_TYPES.id && claim(id.name))
    properties.push({ column: fields.id, name: id.name, isText: true });
  return { ...plan, properties };
}
