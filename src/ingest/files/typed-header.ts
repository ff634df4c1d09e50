/** The header of Neo4j's bulk import, as in `email:ID(Person),age:int,:LABEL`. */
import type { TableOptions } from './options.ts';
import type { Plan } from './plan.ts';

const TYPED = /^(.*?):(\w+)(?:\[\])?(?:\(.*\))?(?:\{.*\})?$/s;
const KEY_TYPES = { id: 'id', from: 'start_id', to: 'end_id' } as const;
/** Columns that say for each row what only a flag can say here. */
const FLAGS = new Map([
  ['label', '--label'],
  ['type', '--type'],
]);

export type KeyField = keyof typeof KEY_TYPES;

function partsOf(column: string): { name: string; type?: string } {
  const [, name = column, type] = TYPED.exec(column) ?? [];
  return { name, type: type?.toLowerCase() };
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
    if (type === undefined || property.name !== columns[property.column]) return property;
    if (type === 'ignore') return [];
    const flag = FLAGS.get(type);
    const wanted = flag ? `original_${type}` : name;
    const renamed = claim(wanted) ? wanted : property.name;
    if (flag) onWarning?.(`${property.name} is kept as the property ${renamed}; ${flag} sets it`);
    const isText = property.isText || type === 'string' || type === 'char' || type === 'id';
    return { ...property, name: renamed, isText };
  });
  const id = partsOf(columns[fields.id] ?? '');
  if (id.type === 'id' && claim(id.name))
    properties.push({ column: fields.id, name: id.name, isText: true });
  return { ...plan, properties };
}
