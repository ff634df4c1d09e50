import { type Catalog, type ElementKind, type Rules, rulesFor } from '../core/index.ts';
import { NO_ELEMENT, Subject, type SubjectKey } from './subject.ts';

/** Every subject, by name and by element. */
export class Subjects {
  readonly #entities = new Map<string, Map<string, Subject>>();
  readonly #byElement = {
    node: new Map<number, Subject>(),
    relationship: new Map<number, Subject>(),
  };
  readonly #rules = { node: new Map<string, Rules>(), relationship: new Map<string, Rules>() };
  #last: Subject | undefined;

  constructor(private catalog: Catalog) {}

  *[Symbol.iterator](): Generator<Subject> {
    for (const byId of this.#entities.values()) {
      for (const entity of byId.values()) {
        yield entity;
        for (const relations of entity.outgoing?.values() ?? []) yield* relations;
      }
    }
  }

  find({ label, id, relation }: SubjectKey): Subject | undefined {
    const from = this.#entities.get(label)?.get(id);
    if (relation === null) return from;
    const to = this.#entities.get(relation.targetLabel)?.get(relation.targetId);
    return to && from?.outgoing?.get(to)?.find((each) => each.tag === relation.type);
  }

  /** As {@link find}. Trackers list entities in a steady order, so it first tries the one that came next before. */
  findNext(key: SubjectKey): Subject | undefined {
    if (key.relation !== null) return this.find(key);
    const last = this.#last;
    let subject = last?.successor;
    if (!subject || subject.id !== key.id || subject.tag !== key.label || subject.forgotten) {
      subject = this.find(key);
      if (last && !last.forgotten) last.successor = subject;
    }
    this.#last = subject;
    return subject;
  }

  ensure(key: SubjectKey): Subject {
    return this.find(key) ?? this.#add(key);
  }

  of(kind: ElementKind, element: number): Subject | undefined {
    return this.#byElement[kind].get(element);
  }

  bind(subject: Subject, element: number): void {
    this.#byElement[subject.kind].delete(subject.element);
    subject.element = element;
    if (element !== NO_ELEMENT) this.#byElement[subject.kind].set(element, subject);
  }

  /** Forgets a subject of which nothing is left. */
  prune(subject: Subject): void {
    const needed = subject.isHeld || subject.element !== NO_ELEMENT || subject.relationCount > 0;
    if (needed || subject.retractions?.isEmpty === false || subject.forgotten) return;
    subject.forgotten = true;
    subject.successor = undefined;
    subject.dueUs = Number.POSITIVE_INFINITY;
    if (subject.ends === null) {
      this.#entities.get(subject.tag)?.delete(subject.id);
      return;
    }
    const [from, to] = subject.ends;
    const others = from.outgoing?.get(to)?.filter((each) => each !== subject) ?? [];
    if (others.length > 0) from.outgoing?.set(to, others);
    else from.outgoing?.delete(to);
    for (const end of subject.ends) {
      end.relationCount--;
      this.prune(end);
    }
  }

  /** Gives every subject its rules under a new catalog, and returns those whose rules changed. */
  follow(catalog: Catalog): Subject[] {
    this.catalog = catalog;
    const changed = new Map<Rules, Rules>();
    for (const kind of ['node', 'relationship'] as const) {
      for (const [tag, old] of this.#rules[kind]) {
        const rules = rulesFor(catalog, kind, [tag]);
        if (JSON.stringify(rules) === JSON.stringify(old)) continue;
        changed.set(old, rules);
        this.#rules[kind].set(tag, rules);
      }
    }
    const subjects = changed.size === 0 ? [] : [...this].filter(({ rules }) => changed.has(rules));
    for (const subject of subjects) subject.rules = changed.get(subject.rules) as Rules;
    return subjects;
  }

  #rulesOf(kind: ElementKind, tag: string): Rules {
    const rules = this.#rules[kind].get(tag) ?? rulesFor(this.catalog, kind, [tag]);
    this.#rules[kind].set(tag, rules);
    return rules;
  }

  #add({ label, id, relation }: SubjectKey): Subject {
    if (relation === null) {
      const entity = new Subject(label, id, null, this.#rulesOf('node', label));
      this.#entities.set(label, (this.#entities.get(label) ?? new Map()).set(id, entity));
      return entity;
    }
    const from = this.ensure({ label, id, relation: null });
    const to = this.ensure({ label: relation.targetLabel, id: relation.targetId, relation: null });
    const rules = this.#rulesOf('relationship', relation.type);
    const subject = new Subject(relation.type, '', [from, to], rules);
    from.outgoing ??= new Map();
    from.outgoing.set(to, [...(from.outgoing.get(to) ?? []), subject]);
    from.relationCount++;
    to.relationCount++;
    return subject;
  }
}
