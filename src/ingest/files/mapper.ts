import {
  type DateOrder,
  FLAT_FIELDS,
  type FlatField,
  type FlatOptions,
  numberOf,
  type Observation,
  OrreryError,
  observationOfFields,
  originOf,
  type Rejection,
  type Value,
  zoneNamed,
} from '../../core/index.ts';
import { faultOf } from '../../projector/index.ts';
import type { FileOptions } from './options.ts';
import { type Plan, planOf, propertiesOf, type Roles } from './plan.ts';
import type { Row, Table } from './table.ts';

const DEFAULT_SOURCE = 'file';
const MAX_PLANS = 256;
const CARTESIAN = ['x', 'y'];
const GEODETIC = ['latitude', 'longitude'];

export interface Mapped {
  readonly observations: Observation[];
  readonly rejections: Rejection[];
  /** The offset after the last row; 0 if there was none. */
  readonly next: number;
}

/** Turns rows into observations, as the options say. */
export class Mapper {
  private reading: FlatOptions;
  private readonly roles: Roles<FlatField>;
  private readonly plans = new Map<string, Plan<FlatField>>();
  private plan: Plan<FlatField>;

  constructor(
    private readonly table: Pick<Table, 'unit' | 'fps' | 'timeUnit'>,
    private readonly options: FileOptions,
  ) {
    const { label, timeUnit = table.timeUnit, dateOrder } = options;
    const fps = options.fps ?? (timeUnit ? undefined : table.fps);
    this.reading = {
      source: DEFAULT_SOURCE,
      label,
      fps,
      timeUnit,
      dateOrder,
      zone: zoneOf(options),
    };
    this.roles = rolesOf(options);
    this.plan = planOf([], this.roles, options);
  }

  readDatesAs(dateOrder: DateOrder): void {
    this.reading = { ...this.reading, dateOrder };
  }

  planFor({ columns }: Row): Plan<FlatField> {
    if (columns === this.plan.columns) return this.plan;
    // JSON rows of a few shapes often take turns.
    const key = JSON.stringify(columns);
    const plan = this.plans.get(key) ?? planOf(columns, this.roles, this.options);
    if (this.plans.size < MAX_PLANS) this.plans.set(key, plan);
    this.plan = { ...plan, columns };
    return this.plan;
  }

  /** A row that is wrong is rejected. One that is ambiguous throws, for its like will follow. */
  map(rows: Iterable<Row>): Mapped {
    const observations: Observation[] = [];
    const rejections: Rejection[] = [];
    let next = 0;
    for (const row of rows) {
      next = row.offset + 1;
      let reason = row.fault;
      if (reason === undefined) {
        try {
          const observation = this.observationOf(row);
          reason = faultOf(observation);
          if (reason === undefined) observations.push(observation);
          else if (observation.confidence > 1) reason += '; --confidence-scale reads other scales';
        } catch (error) {
          reason = reasonOf(error, `${this.table.unit} ${row.offset}`);
        }
      }
      if (reason === undefined) continue;
      rejections.push({ offset: row.offset, reason, bytes: row.bytes(), ...this.originOf(row) });
    }
    return { observations, rejections, next };
  }

  /** The confidence as a share of 1, or the cell as it is if it holds no number. */
  confidenceOf(cell: unknown): unknown {
    const { confidenceScale } = this.options;
    if (typeof cell === 'number' && confidenceScale === undefined) return cell;
    const percent = typeof cell === 'string' ? /^([\d.,]+)\s*%$/.exec(cell) : null;
    const scale = percent ? 100 : (confidenceScale ?? 1);
    const number = percent ? Number(percent[1].replace(',', '.')) : numberIn(cell);
    if (Number.isNaN(number)) return cell;
    // Division leaves 87.3 / 100 one bit away from 0.873.
    return scale === 1 ? number : Number((number / scale).toPrecision(15));
  }

  private originOf(row: Row) {
    if (row.fault !== undefined) return {};
    const { fields } = this.planFor(row);
    const cell = (field: 'source' | 'id') => {
      const value = fields[field] < 0 ? this.options[field] : row.name(fields[field]);
      return typeof value === 'number' ? String(value) : value;
    };
    try {
      return originOf({ source: cell('source'), id: cell('id') });
    } catch (error) {
      if (error instanceof OrreryError) return {};
      throw error;
    }
  }

  private observationOf(row: Row): Observation {
    const plan = this.planFor(row);
    const at = plan.fields;
    const { id, label, source } = this.options;
    const fields = {
      id: at.id < 0 ? id : row.name(at.id),
      label: at.label < 0 ? label : row.name(at.label),
      source: at.source < 0 ? source : row.name(at.source),
      time: timeCellOf(row, plan),
      confidence: at.confidence < 0 ? undefined : this.confidenceOf(row.number(at.confidence)),
      class: at.class < 0 ? undefined : row.name(at.class),
      x: at.x < 0 ? undefined : row.number(at.x),
      y: at.y < 0 ? undefined : row.number(at.y),
      z: at.z < 0 ? undefined : row.number(at.z),
      latitude: at.latitude < 0 ? undefined : row.number(at.latitude),
      longitude: at.longitude < 0 ? undefined : row.number(at.longitude),
      retract: at.retract < 0 ? undefined : row.name(at.retract),
      relation: at.relation < 0 ? undefined : row.name(at.relation),
      target: at.target < 0 ? undefined : row.name(at.target),
      target_label: at.target_label < 0 ? undefined : row.name(at.target_label),
    };
    return observationOfFields(fields, propertiesOf(row, plan), row.offset, this.reading);
  }
}

export function timeCellOf(row: Row, { fields, clock }: Plan<FlatField>): unknown {
  if (fields.time < 0) return undefined;
  if (clock < 0) return row.number(fields.time);
  const [date, time] = [row.name(fields.time), row.name(clock)];
  return date === undefined || time === undefined ? undefined : `${date} ${time}`;
}

/** The reason to reject a row for; an ambiguity is thrown on, with its place. */
export function reasonOf(error: unknown, place: string): string {
  if (!(error instanceof OrreryError)) throw error;
  if (error.code !== 'AMBIGUOUS_INPUT') return error.message;
  const { suggestion, field } = error;
  throw new OrreryError(error.code, `${place}: ${error.message}`, { suggestion, field });
}

function numberIn(cell: unknown): number {
  if (typeof cell === 'string') return cell.trim() === '' ? Number.NaN : Number(cell);
  return cell === undefined ? Number.NaN : (numberOf(cell as Value) ?? Number.NaN);
}

function zoneOf({ timezone }: FileOptions) {
  const zone = timezone === undefined ? undefined : zoneNamed(timezone);
  if (zone || timezone === undefined) return zone;
  throw new OrreryError('INVALID_OPTION', `'${timezone}' is not a time zone`, {
    field: '--timezone',
    suggestion: 'Use a name such as Europe/Paris, or an offset such as +01:00.',
  });
}

function rolesOf(options: FileOptions): Roles<FlatField> {
  const isMapped = (field: string) => Object.hasOwn(options.map ?? {}, field);
  const constants = (['id', 'label', 'source'] as const).filter((f) => options[f] !== undefined);
  const both = constants.find(isMapped);
  if (both) {
    throw new OrreryError('INVALID_OPTION', `--${both} and --map ${both}=… contradict each other`, {
      field: `--${both}`,
      suggestion: 'Give one of them.',
    });
  }
  // Mapping one kind of position says that the other kind is not the position.
  const withheld: string[] = [...constants];
  if (CARTESIAN.some(isMapped)) withheld.push(...GEODETIC);
  if (GEODETIC.some(isMapped)) withheld.push(...CARTESIAN);
  return { fields: FLAT_FIELDS, withheld, reserved: ['id', 'z', ...CARTESIAN, ...GEODETIC] };
}
