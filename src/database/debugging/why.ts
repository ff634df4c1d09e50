import {
  elementsOf,
  type Graph,
  identical,
  type JsValue,
  OBSERVATION_CLASSES,
  type ObservationClass,
  OrreryError,
  Point,
  type Relation,
  type Rules,
  type Steps,
  toJs,
  type Value,
} from '../../core/index.ts';
import {
  Ballot,
  CLAIM,
  CLAIM_SLOTS,
  type Field,
  fuseProperty,
  NO_ELEMENT,
  type SubjectKey,
} from '../../projector/index.ts';
import { didYouMean } from '../../query/index.ts';
import { BELIEF, KEY, POSITION_MASK, PRESENT } from '../../store/index.ts';
import { checkOptionNames } from '../options.ts';
import { type AsOf, momentOf, type PastMoment } from '../past/as-of.ts';
import type { State } from '../state.ts';
import type { World } from '../world.ts';

export interface WhyOptions {
  /** With a time, the claims behind `AS OF TIME`, late arrivals included. Default: the present. */
  readonly asOf?: AsOf;
  /** Explains the relation that leaves the entity, instead of the entity. */
  readonly relation?: Relation;
}

/** One source's word on one field, or a value that no source gave. */
export interface Reason {
  /** `_presence`, `_position`, or the name of a property. */
  readonly field: string;
  /** What the graph holds: the confidence, the position or the property. */
  readonly value: JsValue;
  /** Null, like the rest of the claim, where Cypher wrote the value. */
  readonly source: string | null;
  readonly claim: JsValue;
  readonly timeMs: number | null;
  readonly class: ObservationClass | null;
  readonly confidence: number | null;
  /** Null unless it voted. */
  readonly weight: number | null;
  readonly voted: boolean;
  /** What became of the claim, in words. */
  readonly reason: string;
  /** The observation that made the claim, and the Kafka partition and offset or file and line it came from. */
  readonly seq: number | null;
  readonly stream: string | null;
  readonly offset: number | null;
}

/** A slip in an id is looked for among this many. */
const COMPARED_IDS = 2000;

const NO_CLAIM = {
  source: null,
  claim: null,
  timeMs: null,
  class: null,
  confidence: null,
  weight: null,
  voted: false,
  reason: '',
  seq: null,
  stream: null,
  offset: null,
};

function pointOf(geodetic: boolean, x: number, y: number, z: number): Point {
  return new Point(geodetic, x, y, Number.isNaN(z) ? null : z);
}

/** Why a claim did not vote, if it did not. */
function exclusion(name: string, rows: number[], at: number, ballot: Ballot, rules: Rules) {
  const behindUs = ballot.currentFromUs + rules.fusionWindowUs - rows[at + CLAIM.timeUs];
  if (behindUs > rules.fusionWindowUs) {
    const window = `the fusion window is ${rules.fusionWindowUs / 1000} ms`;
    return `too old: ${behindUs / 1000} ms behind the newest claim, and ${window}`;
  }
  if (rows[at + CLAIM.rank] > ballot.rank) {
    return `outranked: a current claim is ${OBSERVATION_CLASSES[ballot.rank]}`;
  }
  const foreign = rows[at + CLAIM.geodetic] !== rows[ballot.heaviest + CLAIM.geodetic];
  return name === '_position' && foreign
    ? 'in another coordinate system than the heaviest claim'
    : undefined;
}

class Explainer {
  readonly reasons: Reason[] = [];

  constructor(
    private readonly state: State,
    private readonly wholeFloats: boolean,
  ) {}

  field(name: string, field: Field, rules: Rules, value: Value): void {
    const { rows } = field;
    const ballot = new Ballot().hold(field, rules);
    for (let at = 0; at < rows.length; at += CLAIM_SLOTS) {
      const excluded = exclusion(name, rows, at, ballot, rules);
      let outcome = 'fused';
      if (field.values) outcome = at === ballot.heaviest ? 'chosen: the heaviest' : 'outweighed';
      this.reasons.push({
        ...this.#claim(name, field, at, value),
        weight: excluded ? null : ballot.weights[ballot.voters.indexOf(at)],
        voted: excluded === undefined,
        reason: excluded ?? outcome,
      });
    }
  }

  retractions(field: Field, value: Value): void {
    for (let at = 0; at < field.rows.length; at += CLAIM_SLOTS) {
      const reason = "retracted: hides this source's claims up to this time";
      this.reasons.push({ ...this.#claim('_presence', field, at, value), claim: false, reason });
    }
  }

  unclaimed(field: string, value: Value, reason: string): void {
    this.reasons.push({ field, value: toJs(value, this.wholeFloats), ...NO_CLAIM, reason });
  }

  #claim(name: string, field: Field, at: number, value: Value): Reason {
    const { store, projector } = this.state;
    const get = (slot: number) => field.rows[at + slot];
    const stream = projector.streams.name(get(CLAIM.stream));
    let claim = field.values ? field.value(at) : true;
    if (name === '_position') {
      claim = pointOf(get(CLAIM.geodetic) === 1, get(CLAIM.x), get(CLAIM.y), get(CLAIM.z));
    }
    return {
      field: name,
      value: toJs(value, this.wholeFloats),
      source: store.names.sources.name(get(CLAIM.source)),
      claim: toJs(claim, this.wholeFloats),
      timeMs: get(CLAIM.timeUs) / 1000,
      class: OBSERVATION_CLASSES[get(CLAIM.rank)],
      confidence: get(CLAIM.confidence),
      weight: null,
      voted: false,
      reason: '',
      seq: get(CLAIM.seq),
      stream: stream || null,
      offset: stream ? get(CLAIM.offset) : null,
    };
  }
}

function fusedPosition(belief: Float64Array): Value {
  const mask = belief[BELIEF.packed] & POSITION_MASK;
  if (mask === 0) return null;
  const hasZ = mask & ((1 << KEY.z) | (1 << KEY.height));
  const z = hasZ ? belief[BELIEF.z] : Number.NaN;
  return pointOf(mask >= 1 << KEY.longitude, belief[BELIEF.x], belief[BELIEF.y], z);
}

function notFound({ nodes, names }: Graph, key: SubjectKey, { seq, timeUs }: PastMoment) {
  const { label, id, relation } = key;
  const tag = names.tags.find(label);
  const others = tag === undefined ? [] : nodes.scan(tag).slice(0, COMPARED_IDS);
  const ids = others.map((node) => String(nodes.property(node, KEY.id)));
  const meant = others.length > 0 ? didYouMean(id, ids) : didYouMean(label, nodes.knownTags());
  const what = `${relation ? `${relation.type} relation from ` : ''}${label} '${id}'`;
  const when = timeUs === undefined ? `seq ${seq}` : new Date(timeUs / 1000).toJSON();
  const hint = meant && meant !== id && meant !== label ? `Did you mean '${meant}'? ` : '';
  return new OrreryError('ENTITY_NOT_FOUND', `There is no ${what} at ${when}`, {
    suggestion: `${hint}An entity is found by its \`id\` property. If it ever existed, its history shows when.`,
  });
}

/** Every claim on every field of an entity, and what became of it. */
export function* why(
  world: World,
  label: string,
  id: string,
  options: WhyOptions,
  wholeFloats = world.settings.wholeFloats,
): Steps<Reason[]> {
  const { asOf = {}, relation = null } = options;
  checkOptionNames(options, ['asOf', 'relation']);
  const moment = momentOf(asOf, world.graph.seq);
  const state = yield* world.stateAt(moment);
  const { store, projector } = state;
  const subject = projector.subjects.find({ label, id, relation });
  const [written] = relation
    ? []
    : store.graph.nodes.find(store.names.tags.intern(label), [KEY.id], [id]);
  const element = subject && subject.element !== NO_ELEMENT ? subject.element : written;
  if (element === undefined && subject?.retractions?.isEmpty !== false) {
    throw notFound(store.graph, { label, id, relation }, moment);
  }

  const kind = relation ? 'relationship' : 'node';
  const table = store.table(kind);
  const explainer = new Explainer(state, wholeFloats);
  const read = (key: number) => elementsOf(store.graph, kind).property(element ?? NO_ELEMENT, key);
  if (subject?.isHeld) {
    const position = fusedPosition(table.belief(element, PRESENT));
    explainer.field('_presence', subject.presence, subject.rules, read(KEY._confidence));
    explainer.field('_position', subject.position, subject.rules, position);
    for (const [key, field] of subject.properties ?? []) {
      explainer.field(store.names.keys.name(key), field, subject.rules, read(key));
    }
  } else if (element !== undefined) {
    const reason = 'no source holds it: it exists through Cypher or a relationship';
    explainer.unclaimed('_presence', read(KEY._confidence), reason);
  }
  if (subject?.retractions) explainer.retractions(subject.retractions, read(KEY._confidence));
  for (const key of table.keysNear(element ?? NO_ELEMENT)) {
    const value = table.cell(element, key, PRESENT);
    const field = subject?.properties?.get(key);
    const fused = field && subject ? fuseProperty(field, subject.rules) : null;
    const shows = identical(value, table.stored(element, key, PRESENT));
    if (key === KEY.id || identical(value, fused) || !shows) continue;
    explainer.unclaimed(store.names.keys.name(key), value, 'written by Cypher');
  }
  return explainer.reasons;
}
