import {
  ANY_TAG,
  type ElementKind,
  elementsOf,
  isMap,
  NodeRef,
  OrreryError,
  Path,
  RelationshipRef,
  typeName,
  type Value,
  type ValueMap,
} from '../../../core/index.ts';
import { estimateBytes, propertiesOf, typeError } from '../../functions/index.ts';
import type { Expression, SetItem, Span } from '../../parse/index.ts';
import type { OperatorOf } from '../../plan/index.ts';
import { type Loop, PAUSE, type Stage } from '../pipeline.ts';
import type { Frame, Run } from '../run.ts';
import type { Scope } from '../scope.ts';

/** What a transaction holds for each write besides the value, until it commits. */
const WRITE_BYTES = 96;
const NO_PROPERTIES: ValueMap = new Map();

type Write = (frame: Frame, run: Run) => void;

function writing(write: Write, { compilation }: Scope, place: Span | undefined): Stage {
  return {
    pass(frame, run) {
      try {
        write(frame, run);
        return true;
      } catch (error) {
        throw place ? compilation.locate(error, place) : error;
      }
    },
  };
}

function compileProperties(properties: Expression | undefined, scope: Scope) {
  const evaluate = properties && scope.compile(properties);
  return (frame: Frame, run: Run): ValueMap => {
    const map = evaluate ? evaluate(frame, run) : NO_PROPERTIES;
    if (!isMap(map)) throw typeError(`Properties must be a Map, not ${typeName(map)}`);
    run.charge(WRITE_BYTES + estimateBytes(map));
    return map;
  };
}

export function createNode(operator: OperatorOf<'createNode'>, scope: Scope): Stage {
  const { labels } = operator;
  const properties = compileProperties(operator.properties, scope);
  const slot = scope.bind(operator.variable);
  const write: Write = (frame, run) => {
    frame[slot] = new NodeRef(run.graph, run.writer.createNode(labels, properties(frame, run)));
  };
  return writing(write, scope, operator.properties);
}

export function createRelationship(
  operator: OperatorOf<'createRelationship'>,
  scope: Scope,
): Stage {
  const { type } = operator;
  const properties = compileProperties(operator.properties, scope);
  const [start, end] = [operator.start, operator.end].map((name) => {
    const slot = scope.slot(name);
    return (frame: Frame): number => {
      const node = frame[slot];
      if (node instanceof NodeRef) return node.id;
      const message = `A ${type} relationship needs a node at \`${name}\`, not ${typeName(node)}`;
      if (node !== null) throw typeError(message);
      throw new OrreryError('ENTITY_NOT_FOUND', message, {
        suggestion: `Drop the rows without one first: WITH * WHERE ${name} IS NOT NULL.`,
      });
    };
  });
  const slot = scope.bind(operator.variable);
  const write: Write = (frame, run) => {
    const id = run.writer.createRelationship(
      type,
      start(frame),
      end(frame),
      properties(frame, run),
    );
    frame[slot] = new RelationshipRef(run.graph, id);
  };
  return writing(write, scope, operator.properties);
}

type Assignment = (kind: ElementKind, id: number, frame: Frame, run: Run) => void;

function compileKey(key: Expression, scope: Scope): (frame: Frame, run: Run) => number {
  const { keys } = scope.compilation.names;
  if (key.kind === 'literal' && typeof key.value === 'string') {
    const id = keys.intern(key.value);
    return () => id;
  }
  const evaluate = scope.compile(key);
  return (frame, run) => {
    const name = evaluate(frame, run);
    if (typeof name === 'string') return keys.intern(name);
    throw typeError(`A property key must be a String, not ${typeName(name)}`);
  };
}

function assign(kind: ElementKind, id: number, key: number, value: Value, run: Run): void {
  run.charge(WRITE_BYTES + estimateBytes(value));
  run.writer.setProperty(kind, id, key, value);
}

function compileAssignment(item: SetItem, scope: Scope): Assignment {
  if (item.kind === 'labels') {
    return (kind, id, _, run) => {
      if (kind !== 'node') throw typeError('Only nodes have labels');
      for (const label of item.labels) run.writer.setLabel(id, label, item.present);
    };
  }
  const value = scope.compile(item.value);
  if (item.kind === 'property') {
    const key = compileKey(item.key, scope);
    return (kind, id, frame, run) => assign(kind, id, key(frame, run), value(frame, run), run);
  }
  const { keys } = scope.compilation.names;
  return (kind, id, frame, run) => {
    const given = value(frame, run);
    if (given === null) throw typeError('Properties must be a Map, not Null');
    const properties = propertiesOf(given);
    if (item.replace) {
      for (const key of elementsOf(run.graph, kind).storedProperties(id).keys()) {
        if (!properties.has(key)) assign(kind, id, keys.intern(key), null, run);
      }
    }
    for (const [key, each] of properties) assign(kind, id, keys.intern(key), each, run);
  };
}

export function set({ item }: OperatorOf<'set'>, scope: Scope): Stage {
  const { compilation } = scope;
  const subject = scope.compile(item.subject);
  const assignment = compileAssignment(item, scope);
  return {
    pass(frame, run) {
      try {
        const target = subject(frame, run);
        if (target instanceof NodeRef) assignment('node', target.id, frame, run);
        else if (target instanceof RelationshipRef)
          assignment('relationship', target.id, frame, run);
        else if (target !== null) {
          throw typeError(`Only nodes and relationships can be changed, not ${typeName(target)}`);
        }
        return true;
      } catch (error) {
        throw compilation.locate(error, item);
      }
    },
  };
}

function elementsIn(value: Value): Pick<Path, 'nodes' | 'relationships'> | undefined {
  if (value instanceof NodeRef) return { nodes: [value], relationships: [] };
  if (value instanceof RelationshipRef) return { nodes: [], relationships: [value] };
  if (value === null) return { nodes: [], relationships: [] };
  return value instanceof Path ? value : undefined;
}

/** A loop, since one node may have millions of relationships. */
export function remove({ target, detach }: OperatorOf<'delete'>, scope: Scope): Stage {
  const { compilation } = scope;
  const evaluate = scope.compile(target);
  const directions = detach ? (['out', 'in'] as const) : [];
  return {
    rows: (emit) =>
      function* (frame, run): Loop {
        const value = evaluate(frame, run);
        const doomed = elementsIn(value);
        if (!doomed) {
          const message = `DELETE takes a node, relationship or path, not ${typeName(value)}`;
          throw compilation.locate(typeError(message), target);
        }
        run.mayHaveDeleted = true;
        for (const { id } of doomed.relationships) run.writer.delete('relationship', id);
        for (const node of doomed.nodes) {
          for (const direction of directions) {
            for (const id of run.graph.relationships.of(node.id, direction, ANY_TAG)) {
              run.writer.delete('relationship', id);
              if (run.tick()) yield PAUSE;
            }
          }
          run.writer.delete('node', node.id);
        }
        const signal = emit(frame, run);
        if (signal) yield signal;
      },
  };
}
