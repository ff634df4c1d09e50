import { DEFAULT_LABEL, dateTimeOfEpoch } from '../../core/index.ts';
import type { Reason } from '../../database/index.ts';
import { defineCommand } from '../command.ts';
import { checkLabel, ENTITY_ARGUMENTS, keysIn, PROPERTY } from '../debugging/options.ts';
import { brief, rowsOf, timeText } from '../debugging/wording.ts';
import { readMoment, readTimeUs } from '../moment.ts';
import { invalidOption } from '../options.ts';
import type { Output } from '../output.ts';
import { AS_OF } from '../query-options.ts';
import { existingSession } from '../session.ts';
import { tableLines } from '../table.ts';

/** The properties that are parts of one field. */
const FIELD_OF = new Map([
  ...['x', 'y', 'z', 'latitude', 'longitude'].map((key) => [key, '_position'] as const),
  ['_confidence', '_presence'],
]);

function heading({ field, value }: Reason): string {
  if (field !== '_presence') return `${field} = ${brief(value)}`;
  return value === null ? 'presence' : `presence: confidence ${brief(value)}`;
}

function cellsOf(reason: Reason): unknown[] {
  const { source, field, claim, confidence, weight, stream, offset } = reason;
  const presence = claim ? 'present' : 'gone';
  const decayed = weight === null || weight === confidence ? '' : `, weighs ${brief(weight)}`;
  return [
    source,
    field === '_presence' ? presence : brief(claim),
    `${reason.class} ${brief(confidence)}${decayed}`,
    timeText(reason.timeMs),
    reason.seq,
    stream === null ? '' : `${stream}:${offset}`,
    reason.reason,
  ];
}

/** One table, broken up by a heading for each field. A star marks the claims that voted. */
function printReasons(out: Output, reasons: readonly Reason[]): void {
  const claims = reasons.filter(({ source }) => source !== null);
  const columns = ['source', 'claim', 'confidence', 'time', 'seq', 'from', 'outcome'];
  const [header, , ...lines] = tableLines(columns, claims.map(cellsOf));
  if (claims.length > 0) out.line(`    ${header.trimEnd()}`, 'dim');
  for (const field of new Set(reasons.map((reason) => reason.field))) {
    const own = reasons.filter((reason) => reason.field === field);
    out.line(heading(own[0]), 'bold');
    for (const reason of own) {
      const text = lines[claims.indexOf(reason)]?.trimEnd() ?? reason.reason;
      out.line(`  ${reason.voted ? '*' : ' '} ${text}`, reason.voted ? undefined : 'dim');
    }
  }
}

function only(lists: readonly string[], reasons: readonly Reason[]): Reason[] {
  const fields = new Set(reasons.map(({ field }) => field));
  const wanted = keysIn(lists, fields).map((key) => {
    const field = fields.has(key) ? key : FIELD_OF.get(key);
    if (field !== undefined && fields.has(field)) return field;
    const advice = `It has ${[...fields].join(', ')}.`;
    throw invalidOption('--property', `Nothing was claimed or written about ${key}`, advice);
  });
  return reasons.filter(({ field }) => wanted.includes(field));
}

export default defineCommand({
  details:
    'For each field: its value, and every claim on it with its origin and what became of it.',
  arguments: ENTITY_ARGUMENTS,
  options: {
    asOf: AS_OF,
    eventTime: {
      type: 'text',
      value: 'TIME',
      description: 'Count only what happened up to this time, however late it arrived',
    },
    property: { ...PROPERTY, description: 'Explain only these properties' },
    relation: { type: 'text', value: 'TYPE', description: 'Explain this relation of the entity' },
    target: { type: 'text', value: 'ID', description: 'Where that relation leads' },
    targetLabel: { type: 'text', default: DEFAULT_LABEL, description: "The target's label" },
  },
  examples: [
    'orrery why Person p1 --as-of 1200',
    'orrery why Person p1 --relation IN --target hall --target-label Zone --json',
  ],
  run(context) {
    const { args, options, out, settings } = context;
    const [label, id] = args;
    const { relation: type, target: targetId, targetLabel } = options;
    if ((type === undefined) !== (targetId === undefined)) {
      throw invalidOption('--relation', '--relation and --target go together');
    }
    const relation = type && targetId ? { type, targetLabel, targetId } : undefined;
    const database = existingSession(context).database();
    const asOf = readMoment(database, options.asOf, '--as-of') ?? database.seq;
    checkLabel(database, label);
    const { eventTime } = options;
    const timeUs = eventTime === undefined ? undefined : readTimeUs(eventTime, '--event-time');
    const time =
      timeUs === undefined ? undefined : dateTimeOfEpoch(BigInt(timeUs) * 1000n).toString();
    const all = database.why(label, id, { asOf: { seq: asOf, time }, relation });
    const reasons = options.property.length > 0 ? only(options.property, all) : all;
    if (settings.format !== 'table') {
      const columns = Object.keys(reasons[0]) as (keyof Reason)[];
      return out.rows({ ...rowsOf(reasons, columns), seq: asOf });
    }
    const edge = relation ? ` ${type} ${targetLabel} ${brief(targetId)}` : '';
    out.line(
      `${label} ${brief(id)}${edge} after seq ${asOf}${time ? `, at ${time}` : ''} (* voted)\n`,
    );
    printReasons(out, reasons);
  },
});
