import {
  type Elements,
  type Interner,
  NodeRef,
  RelationshipRef,
  typeName,
} from '../../../core/index.ts';
import { typeError } from '../../functions/index.ts';
import type { ExpressionOf, LabelExpression } from '../../parse/index.ts';
import type { Evaluator } from '../run.ts';
import type { Scope } from '../scope.ts';

type TagTest = (elements: Elements, id: number) => boolean;

function compileTagTest(labels: LabelExpression, tags: Interner): TagTest {
  switch (labels.kind) {
    case 'name': {
      const tag = tags.intern(labels.name);
      return (elements, id) => elements.hasTag(id, tag);
    }
    case 'any':
      return (elements, id) => elements.tags(id).length > 0;
    case 'not': {
      const operand = compileTagTest(labels.operand, tags);
      return (elements, id) => !operand(elements, id);
    }
    case 'and':
    case 'or': {
      const operands = labels.operands.map((operand) => compileTagTest(operand, tags));
      const decisive = labels.kind === 'or';
      return (elements, id) =>
        operands.some((test) => test(elements, id) === decisive) === decisive;
    }
  }
}

export function compileLabelTest(expression: ExpressionOf<'hasLabels'>, scope: Scope): Evaluator {
  const { compilation } = scope;
  const subject = scope.compile(expression.subject);
  const test = compileTagTest(expression.labels, compilation.names.tags);
  return (frame, run) => {
    const value = subject(frame, run);
    if (value instanceof NodeRef) return test(value.graph.nodes, value.id);
    if (value instanceof RelationshipRef) return test(value.graph.relationships, value.id);
    if (value === null) return null;
    const error = typeError(`Only nodes and relationships have labels, not ${typeName(value)}`);
    throw compilation.locate(error, expression);
  };
}
