import type { Version } from '../../database/index.ts';
import { defineCommand } from '../command.ts';
import {
  checkLabel,
  ENTITY_ARGUMENTS,
  keysIn,
  PROPERTY,
  RANGE_OPTIONS,
  rangeOf,
} from '../debugging/options.ts';
import { brief, propertiesText, rowsOf, timeText } from '../debugging/wording.ts';
import type { Rows } from '../rows.ts';
import { existingSession } from '../session.ts';

function story(versions: readonly Version[]): Rows {
  const rows = versions.map(({ seq, clockMs, keys, properties }, at) => {
    if (properties === null) return [seq, timeText(clockMs), 'went'];
    const shown = keys.filter((key) => key !== 'id' && key !== '_timestamp_ms');
    const changed = propertiesText(properties, shown);
    if (versions[at - 1]?.properties) return [seq, timeText(clockMs), changed || 'seen again'];
    return [seq, timeText(clockMs), `present${changed && `; ${changed}`}`];
  });
  return { columns: ['seq', 'clock', 'change'], rows };
}

function trajectory(versions: readonly Version[], keys: readonly string[]): Rows {
  const rows = versions
    .filter((version) => version.keys.some((key) => keys.includes(key)))
    .map(({ seq, clockMs, properties }) => {
      const values = new Map(Object.entries(properties ?? {}));
      return [seq, clockMs, ...keys.map((key) => values.get(key) ?? null)];
    });
  return { columns: ['seq', 'clockMs', ...keys], rows };
}

/** A trajectory with its times as text, and its floats rounded. */
function forReading({ columns: [seq, , ...keys], rows }: Rows): Rows {
  const cell = (value: unknown) => (typeof value === 'number' ? Number(brief(value)) : value);
  return {
    columns: [seq, 'clock', ...keys],
    rows: rows.map(([seq, ms, ...values]) => [
      seq,
      timeText(ms as number | null),
      ...values.map(cell),
    ]),
  };
}

export default defineCommand({
  details: 'Oldest first. Confidence is shown as it was stored, before decay.',
  arguments: ENTITY_ARGUMENTS,
  options: {
    ...RANGE_OPTIONS,
    property: {
      ...PROPERTY,
      description: 'Give each property a column, and list only the versions that change one',
    },
  },
  examples: [
    'orrery history Person p1 --from 1000',
    'orrery history Person p1 --property x,y --format csv',
  ],
  run(context) {
    const { args, options, out, settings } = context;
    const [label, id] = args;
    const database = existingSession(context).database();
    checkLabel(database, label);
    const range = rangeOf(database, options);
    const versions = database.history(label, id, range);
    let rows = rowsOf(versions, ['seq', 'clockMs', 'keys', 'properties']);
    const held = new Set(versions.flatMap((version) => version.keys));
    const keys = keysIn(options.property, held);
    if (keys.length > 0) rows = trajectory(versions, keys);
    if (settings.format === 'table') rows = keys.length > 0 ? forReading(rows) : story(versions);
    out.rows({ ...rows, seq: range.toSeq ?? database.seq });
    if (versions.length === 0) out.note(`There is no ${label} ${brief(id)} in that range.`);
    for (const key of versions.length === 0 ? [] : keys) {
      if (!held.has(key)) out.warn(`No version in that range changes the property ${key}`);
    }
  },
});
