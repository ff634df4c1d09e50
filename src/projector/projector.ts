import {
  ANY_TAG,
  type Effect,
  Heap,
  Interner,
  OBSERVATION_CLASSES,
  type Observation,
  type ValueMap,
  WORLD_RULES,
} from '../core/index.ts';
import { EXISTS, KEY, PINNED, PRESENT, type Store } from '../store/index.ts';
import { CLAIM, CLAIM_SLOTS, Field } from './field.ts';
import { Merger } from './merger.ts';
import { NO_ELEMENT, type Subject } from './subject.ts';
import { Subjects } from './subjects.ts';

const PREFETCH_RUN = 128;

/**
 * Folds observations into a store. Claims form a set that only keeps maxima, and the graph is a
 * function of that set and the clock, so the order and multiplicity of observations cannot matter.
 */
export class Projector {
  readonly subjects: Subjects;
  readonly merger: Merger;
  /** The names of the inputs that claims came from; the empty name stands for none. */
  readonly streams = new Interner(['']);
  /** Whether ticks, rather than event times, move the clock. */
  onWallClock = false;
  /** How many observations were too old to be held when they came. */
  expiredOnArrival = 0;
  #ignoredSources: ReadonlySet<string> | undefined;
  /** Keeps the compiler from dropping the reads of a prefetch. */
  touched = 0.5;
  readonly #claim = new Float64Array(CLAIM_SLOTS);
  readonly #expiries = new Heap<Subject>();

  constructor(private readonly store: Store) {
    this.subjects = new Subjects(store.catalog);
    this.merger = new Merger(store, this.subjects);
  }

  /** Applies valid observations, each of which takes the store's next seq. */
  observe(observations: readonly Observation[], stream: number): void {
    for (let first = 0; first < observations.length; first += PREFETCH_RUN) {
      const count = Math.min(PREFETCH_RUN, observations.length - first);
      const found = this.#prefetch(observations, first, count);
      for (let at = 0; at < count; at++) this.#observe(observations[first + at], found[at], stream);
    }
  }

  /**
   * Applying an observation mostly waits for memory, one miss after another. Finding the subjects of
   * many and touching their claims in tight loops lets the processor have those misses under way together.
   */
  #prefetch(observations: readonly Observation[], first: number, count: number) {
    const found = new Array<Subject | undefined>(count);
    for (let at = 0; at < count; at++) found[at] = this.subjects.findNext(observations[first + at]);
    let sum = 0;
    for (let at = 0; at < count; at++) sum += found[at]?.presence.touch() ?? 0;
    this.touched = sum;
    return found;
  }

  #observe(observation: Observation, found: Subject | undefined, stream: number): void {
    const { store } = this;
    const { timeUs } = observation;
    if (this.#ignoredSources?.has(observation.source)) {
      store.advance();
      return;
    }
    if (timeUs > store.clockUs && !this.onWallClock) this.moveClock(timeUs);

    const subject = found?.forgotten === false ? found : this.subjects.ensure(observation);
    const dueUs = timeUs + subject.rules.expireAfterUs;
    if (dueUs < store.clockUs) {
      this.expiredOnArrival++;
      this.subjects.prune(subject);
    } else {
      if (dueUs < subject.dueUs) this.#schedule(subject, dueUs);
      this.#stage(observation, stream);
      if (observation.retract) this.#retract(subject);
      else if (!this.#isRetracted(subject)) this.#assert(subject, observation);
    }
    store.advance();
  }

  /** Moves the clock forward, and drops the claims that are too old by it. */
  moveClock(clockUs: number): void {
    this.store.clockUs = clockUs;
    while (this.#expiries.least < clockUs) {
      const dueUs = this.#expiries.least;
      const subject = this.#expiries.pop();
      if (subject.dueUs === dueUs) this.#expire(subject);
    }
  }

  /** Takes up a transaction's effects, before its seq is closed. */
  afterWrite(effects: readonly Effect[]): void {
    let redefined = false;
    for (const effect of effects) {
      if (effect.op === 'delete') {
        this.#deleted(effect.kind, effect.id);
      } else if (effect.op === 'label' || (effect.op === 'set' && effect.key === 'id')) {
        if (effect.op === 'label' || effect.kind === 'node') this.#releaseIfRenamed(effect.id);
      } else if (effect.op === 'define' || effect.op === 'drop') {
        redefined = true;
      }
    }
    if (redefined) this.followCatalog();
  }

  /** Fuses anew whatever the store's catalog has changed the rules for. */
  followCatalog(): void {
    const { catalog } = this.store;
    const world = catalog.get('world', WORLD_RULES);
    this.onWallClock = world?.clock === 'wall';
    this.#ignoredSources = world?.withoutSources && new Set(world.withoutSources);
    for (const name of this.#ignoredSources ?? []) {
      const source = this.store.names.sources.intern(name);
      for (const subject of [...this.subjects]) {
        this.#dropThrough(subject, Number.POSITIVE_INFINITY, source);
      }
    }
    for (const subject of this.subjects.follow(catalog)) {
      for (const key of [...(subject.properties?.keys() ?? [])]) {
        this.merger.mergeProperty(subject, key);
      }
      if (subject.isHeld) this.merger.mergeBelief(subject);
      this.#expire(subject);
    }
  }

  /** Schedules the expiry of a subject's oldest claim. */
  watch(subject: Subject): void {
    this.#schedule(subject, subject.oldestUs() + subject.rules.expireAfterUs);
  }

  #schedule(subject: Subject, dueUs: number): void {
    subject.dueUs = dueUs;
    if (dueUs < Number.POSITIVE_INFINITY) this.#expiries.push(dueUs, subject);
  }

  /** Adding 0 turns -0 into 0, which would otherwise tie with it yet print differently. */
  #stage(observation: Observation, stream: number): void {
    const claim = this.#claim;
    const { position } = observation;
    claim[CLAIM.source] = this.store.names.sources.intern(observation.source);
    claim[CLAIM.timeUs] = observation.timeUs + 0;
    claim[CLAIM.rank] = OBSERVATION_CLASSES.indexOf(observation.class);
    claim[CLAIM.confidence] = observation.confidence + 0;
    claim[CLAIM.geodetic] = position?.geodetic ? 1 : 0;
    claim[CLAIM.x] = position === null ? Number.NaN : position.x + 0;
    claim[CLAIM.y] = position === null ? Number.NaN : position.y + 0;
    claim[CLAIM.z] = position === null || position.z === null ? Number.NaN : position.z + 0;
    claim[CLAIM.seq] = this.store.seq + 1;
    claim[CLAIM.stream] = stream;
    claim[CLAIM.offset] = observation.offset;
  }

  #isRetracted({ retractions }: Subject): boolean {
    if (retractions === null) return false;
    const at = retractions.find(this.#claim[CLAIM.source]);
    return at >= 0 && retractions.rows[at + CLAIM.timeUs] >= this.#claim[CLAIM.timeUs];
  }

  #assert(subject: Subject, { properties }: Observation): void {
    if (subject.offer(this.#claim, this.store.names.sources)) this.merger.mergeBelief(subject);
    if (properties !== null) this.#assertProperties(subject, properties);
  }

  #assertProperties(subject: Subject, properties: ValueMap): void {
    const { keys, sources } = this.store.names;
    subject.properties ??= new Map();
    for (const [name, value] of properties) {
      const key = keys.intern(name);
      let field = subject.properties.get(key);
      if (field === undefined) {
        field = new Field([], []);
        subject.properties.set(key, field);
      }
      if (field.offer(this.#claim, value, sources)) this.merger.mergeProperty(subject, key);
    }
  }

  #retract(subject: Subject): void {
    subject.retractions ??= new Field();
    subject.retractions.offer(this.#claim, null, this.store.names.sources);
    this.#dropThrough(subject, this.#claim[CLAIM.timeUs], this.#claim[CLAIM.source]);
  }

  #expire(subject: Subject): void {
    const throughUs = this.store.clockUs - subject.rules.expireAfterUs - 1;
    subject.retractions?.dropThrough(throughUs);
    this.#dropThrough(subject, throughUs);
    this.watch(subject);
    this.subjects.prune(subject);
  }

  #dropThrough(subject: Subject, timeUs: number, source?: number): void {
    for (const [key, field] of subject.properties ?? []) {
      if (field.dropThrough(timeUs, source)) this.merger.mergeProperty(subject, key);
    }
    const moved = subject.position.dropThrough(timeUs, source);
    if (subject.presence.dropThrough(timeUs, source) || moved) this.merger.mergeBelief(subject);
  }

  #deleted(kind: 'node' | 'relationship', id: number): void {
    const subject = this.subjects.of(kind, id);
    if (subject) this.#release(subject);
    if (kind === 'node') return;
    const { relationships } = this.store;
    for (const node of [relationships.start(id), relationships.end(id)]) {
      const end = this.subjects.of('node', node);
      if (end && this.store.nodes.state(node, PRESENT) & EXISTS) this.merger.reap(end);
    }
  }

  /** A node that lost its label or id is Cypher's from then on, and so are its relationships. */
  #releaseIfRenamed(node: number): void {
    const subject = this.subjects.of('node', node);
    const { nodes, relationships } = this.store.graph;
    if (subject === undefined) return;
    if (nodes.property(node, KEY.id) === subject.id && nodes.tags(node).includes(subject.tag))
      return;
    for (const direction of ['out', 'in'] as const) {
      for (const id of relationships.of(node, direction, ANY_TAG)) {
        const relation = this.subjects.of('relationship', id);
        if (relation === undefined) continue;
        this.store.relationships.setState(id, this.store.relationships.state(id, PRESENT) | PINNED);
        this.#release(relation);
      }
    }
    this.#release(subject);
  }

  #release(subject: Subject): void {
    subject.dropClaims();
    this.subjects.bind(subject, NO_ELEMENT);
    this.subjects.prune(subject);
  }
}
