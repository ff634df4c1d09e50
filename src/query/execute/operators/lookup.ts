import {
  ANY_TAG,
  type ElementKind,
  type Elements,
  elementsOf,
  type Graph,
  isList,
  NodeRef,
  numberOf,
  RelationshipRef,
  typeName,
  type Value,
  type ValueList,
} from '../../../core/index.ts';
import { typeError } from '../../functions/index.ts';
import type { OperatorOf } from '../../plan/index.ts';
import { type Loop, PAUSE, type Stage } from '../pipeline.ts';
import type { Evaluator, Frame, Run } from '../run.ts';
import { evaluateAll, type Scope } from '../scope.ts';
import { compileNarrowing } from './spatial.ts';

type Lookup = OperatorOf<'scan' | 'seek' | 'seekId' | 'count'>;
type Finder<Ids = readonly number[]> = (elements: Elements, frame: Frame, run: Run) => Ids;
type Search = Generator<typeof PAUSE, ArrayLike<number>>;

const ID_IS_TEXT =
  "An id given as a number matched nothing, but would as text: write '7' for 7. Observed ids are text.";

export function referenceTo(graph: Graph, element: ElementKind, id: number) {
  return element === 'node' ? new NodeRef(graph, id) : new RelationshipRef(graph, id);
}

export function tagOf({ tag }: Lookup, scope: Scope): number {
  return tag === undefined ? ANY_TAG : scope.compilation.names.tags.intern(tag);
}

function bindEach({ element, variable }: Lookup, scope: Scope, find: Finder): Stage {
  const graphOf = scope.graph;
  const slot = scope.bind(variable);
  return {
    rows(emit) {
      function* each(graph: Graph, ids: readonly number[], frame: Frame, run: Run): Loop {
        for (let i = 0; i < ids.length; i++) {
          frame[slot] = referenceTo(graph, element, ids[i]);
          const signal = emit(frame, run);
          if (signal) yield signal;
        }
      }
      return (frame, run) => {
        const graph = graphOf(run);
        const ids = find(elementsOf(graph, element), frame, run);
        if (ids.length !== 1) return ids.length > 0 ? each(graph, ids, frame, run) : undefined;
        frame[slot] = referenceTo(graph, element, ids[0]);
        return emit(frame, run);
      };
    },
  };
}

/** As {@link bindEach}, for a search that may pause. */
function bindFound({ element, variable }: Lookup, scope: Scope, find: Finder<Search>): Stage {
  const graphOf = scope.graph;
  const slot = scope.bind(variable);
  return {
    rows: (emit) =>
      function* (frame, run) {
        const graph = graphOf(run);
        const ids = yield* find(elementsOf(graph, element), frame, run);
        for (let i = 0; i < ids.length; i++) {
          frame[slot] = referenceTo(graph, element, ids[i]);
          const signal = emit(frame, run);
          if (signal) yield signal;
        }
      },
  };
}

function candidates(value: Value): ValueList {
  if (value === null || isList(value)) return value ?? [];
  throw typeError(`IN needs a List on its right, not ${typeName(value)}`);
}

export function scan(operator: OperatorOf<'scan'>, scope: Scope): Stage {
  const tag = tagOf(operator, scope);
  const narrow = compileNarrowing(operator, tag, scope);
  if (!narrow) return bindEach(operator, scope, (elements) => elements.scan(tag));
  return bindFound(operator, scope, function* (elements, frame, run) {
    return (yield* narrow(frame, run)) ?? elements.scan(tag);
  });
}

/** Binds each element that any item of a list finds, once. */
function bindAny(
  operator: Lookup,
  scope: Scope,
  list: Evaluator,
  find: (elements: Elements, item: Value) => readonly number[],
): Stage {
  return bindFound(operator, scope, function* (elements, frame, run) {
    const found = new Set<number>();
    for (const item of candidates(list(frame, run))) {
      const ids = find(elements, item);
      for (const id of ids) found.add(id);
      if (run.tick(1 + ids.length)) yield PAUSE;
    }
    return Int32Array.from(found).sort();
  });
}

export function seek(operator: OperatorOf<'seek'>, scope: Scope): Stage {
  const tag = tagOf(operator, scope);
  const keys = operator.keys.map((key) => scope.compilation.names.keys.intern(key));
  const values = operator.values.map((value) => scope.compile(value));
  if (operator.anyOf) {
    return bindAny(operator, scope, values[0], (elements, item) =>
      elements.find(tag, keys, [item]),
    );
  }
  const idAt = operator.keys.indexOf('id');
  return bindEach(operator, scope, (elements, frame, run) => {
    const wanted = evaluateAll(values, frame, run);
    const ids = elements.find(tag, keys, wanted);
    if (ids.length === 0 && typeof wanted[idAt] === 'number' && !run.context.writer) {
      const asText = wanted.with(idAt, String(wanted[idAt]));
      if (elements.find(tag, keys, asText).length > 0) run.context.warn(ID_IS_TEXT);
    }
    // In the order of a scan, since that of an index depends on its history.
    return ids.length > 1 ? ids.toSorted((a, b) => a - b) : ids;
  });
}

/** The only id whose element could compare equal to the value, by itself, its id or its element id. */
function possibleId(value: Value): number {
  if (value instanceof NodeRef || value instanceof RelationshipRef) return value.id;
  return typeof value === 'string' ? Number(/\d{1,16}$/.exec(value)?.[0]) : (numberOf(value) ?? -1);
}

function findById(elements: Elements, value: Value): readonly number[] {
  const id = possibleId(value);
  return id >= 0 && id === (id | 0) && elements.exists(id) ? [id + 0] : [];
}

export function seekId(operator: OperatorOf<'seekId'>, scope: Scope): Stage {
  const evaluate = scope.compile(operator.value);
  if (operator.anyOf) return bindAny(operator, scope, evaluate, findById);
  return bindEach(operator, scope, (elements, frame, run) =>
    findById(elements, evaluate(frame, run)),
  );
}

export function count(operator: OperatorOf<'count'>, scope: Scope): Stage {
  const graphOf = scope.graph;
  const tag = tagOf(operator, scope);
  const slot = scope.bind(operator.variable);
  return {
    pass(frame, run) {
      frame[slot] = elementsOf(graphOf(run), operator.element).count(tag);
      return true;
    },
  };
}

export function reuse({ element, variable }: OperatorOf<'reuse'>, scope: Scope): Stage {
  const graphOf = scope.graph;
  const earlier = scope.slot(variable);
  const slot = scope.bind(variable);
  const Ref = element === 'node' ? NodeRef : RelationshipRef;
  return {
    pass(frame, run) {
      const value = frame[earlier];
      if (value === null) return false;
      if (!(value instanceof Ref)) {
        throw typeError(`\`${variable}\` is used as a ${element}, but holds ${typeName(value)}`);
      }
      const graph = graphOf(run);
      const sameGraph = value.graph === graph;
      frame[slot] = sameGraph ? value : new Ref(graph, value.id);
      return (sameGraph && !run.mayHaveDeleted) || elementsOf(graph, element).exists(value.id);
    },
  };
}
