import {
  type DefinitionOf,
  type Effect,
  type Elements,
  elementsOf,
  formatValue,
  type Graph,
  OrreryError,
} from '../core/index.ts';
import type { Store } from './store.ts';

type Constraint = DefinitionOf<'constraint'>;

const NAME_LENGTH = 120;

/** Checks the given elements, or all that a constraint covers. */
export function checkConstraint(
  graph: Graph,
  constraint: Constraint,
  ids?: Iterable<number>,
): void {
  const elements = elementsOf(graph, constraint.element);
  const tag = graph.names.tags.intern(constraint.tag);
  const keys = constraint.keys.map((key) => graph.names.keys.intern(key));
  for (const id of ids ?? elements.scan(tag)) {
    if (!elements.hasTag(id, tag)) continue;
    const values = keys.map((key) => elements.property(id, key));
    const missing = constraint.keys[values.indexOf(null)];
    if (missing !== undefined && constraint.rule !== 'unique') {
      throw violation(
        constraint,
        missing,
        `${nameOf(elements, id, constraint.tag)} has no ${missing}`,
      );
    }
    if (constraint.rule !== 'exists' && elements.find(tag, keys, values).length > 1) {
      const pairs = constraint.keys.map((key, at) => `${key} ${formatValue(values[at])}`);
      const problem = `more than one ${constraint.tag} has ${pairs.join(' and ')}`;
      throw violation(constraint, constraint.keys[0], problem);
    }
  }
}

/** Checks what some effects touched. Observations are never checked: their order must not matter. */
export function checkEffects(store: Store, effects: readonly Effect[]): void {
  for (const effect of effects) {
    if (effect.op === 'delete' && effect.kind === 'node' && store.nodes.degree(effect.id) > 0) {
      throw new OrreryError('CONSTRAINT_VIOLATION', 'Cannot delete a node that has relationships', {
        suggestion: 'Use DETACH DELETE to delete them with it.',
        kind: { type: 'ConstraintVerificationFailed', detail: 'DeleteConnectedNode' },
      });
    }
  }
  for (const constraint of store.catalog.all('constraint')) {
    checkConstraint(store.graph, constraint, touchedBy(effects, constraint));
  }
}

function* touchedBy(effects: readonly Effect[], { element, keys }: Constraint): Generator<number> {
  for (const effect of effects) {
    if (effect.op === 'set') {
      if (effect.kind === element && keys.includes(effect.key)) yield effect.id;
    } else if (effect.op === 'createNode' || effect.op === 'label') {
      if (element === 'node') yield effect.id;
    } else if (effect.op === 'createRelationship' && element === 'relationship') {
      yield effect.id;
    }
  }
}

/** By its properties, since the id of an element that is rolled back tells the user nothing. */
function nameOf(elements: Elements, id: number, tag: string): string {
  const shown = formatValue(elements.properties(id));
  return `${tag} ${shown.length > NAME_LENGTH ? `${shown.slice(0, NAME_LENGTH)}…` : shown}`;
}

function violation(constraint: Constraint, field: string, problem: string): OrreryError {
  const detail = constraint.rule === 'exists' ? 'MissingProperty' : 'UniquenessViolation';
  const message = `Constraint '${constraint.name}' would be broken: ${problem}`;
  return new OrreryError('CONSTRAINT_VIOLATION', message, {
    field,
    kind: { type: 'ConstraintValidationFailed', detail },
  });
}
