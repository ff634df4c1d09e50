import type { Expression, LabelExpression } from '../parse/index.ts';
import type { Binding, Hop, Operator, OperatorOf, Walk } from './operator.ts';

export interface Description {
  readonly operator: string;
  readonly details: string;
}

function labelText(labels: LabelExpression): string {
  if (labels.kind === 'name') return labels.name;
  if (labels.kind === 'any') return '%';
  if (labels.kind === 'not') return `!${labelText(labels.operand)}`;
  return `(${labels.operands.map(labelText).join(labels.kind === 'and' ? '&' : '|')})`;
}

function lookupText({ element, variable, tag }: OperatorOf<'scan' | 'seek' | 'count'>): string {
  const inside = `${variable.trim()}${tag === undefined ? '' : `:${tag}`}`;
  return element === 'node' ? `(${inside})` : `[${inside}]`;
}

function hopText(hop: Hop | Walk): string {
  const types = hop.types.length > 0 ? `:${hop.types.join('|')}` : '';
  const length = 'min' in hop ? `*${hop.min}..${hop.max ?? ''}` : '';
  const [left, right] = [hop.direction === 'in' ? '<' : '', hop.direction === 'out' ? '>' : ''];
  const inside = `${hop.relationship?.trim() ?? ''}${types}${length}`;
  return `(${hop.from.trim()})${left}-[${inside}]-${right}(${hop.to.trim()})`;
}

/** Words for the operators of the plans made from `source`, as EXPLAIN and PROFILE show them. */
export class Describer {
  constructor(private readonly source: string) {}

  describe(operator: Operator): Description {
    const [name, details = ''] = this.#words(operator);
    return { operator: name, details };
  }

  /** As typed, or spelt out if the planner made it up. */
  #text(expression: Expression): string {
    const { start, end } = expression;
    if (end > start) return this.source.slice(start, end).replace(/\s+/g, ' ');
    switch (expression.kind) {
      case 'variable':
        return expression.name.trim();
      case 'property':
        return `${this.#text(expression.subject)}.${expression.key}`;
      case 'hasLabels':
        return `${this.#text(expression.subject)}:${labelText(expression.labels)}`;
      case 'unary':
        return `${expression.operator} (${this.#text(expression.operand)})`;
      case 'binary':
        return `${this.#text(expression.left)} ${expression.operator} ${this.#text(expression.right)}`;
      case 'logical':
        return this.#list(expression.operands, ` ${expression.operator} `);
      case 'quantifier': {
        const { quantifier, variable, list, where } = expression;
        return `${quantifier}(${variable.trim()} IN ${this.#text(list)} WHERE ${this.#text(where)})`;
      }
      default:
        return '…';
    }
  }

  #list(expressions: readonly Expression[], separator = ', '): string {
    return expressions.map((each) => this.#text(each)).join(separator);
  }

  #binding({ name, expression }: Binding): string {
    const text = this.#text(expression);
    return text === name ? name : `${text} AS ${name.trim()}`;
  }

  #walk(walk: Walk): string {
    const tests = [...walk.eachRelationship, ...walk.eachNode].map((each) => each.expression);
    return hopText(walk) + (tests.length > 0 ? ` WHERE ${this.#list(tests, ' AND ')}` : '');
  }

  #words(operator: Operator): [name: string, details?: string] {
    switch (operator.kind) {
      case 'scan': {
        if (!operator.within) return ['Scan', lookupText(operator)];
        const { shape, args } = operator.within;
        return ['SpatialSeek', `${lookupText(operator)} in ${shape}(${this.#list(args)})`];
      }
      case 'seek': {
        const sign = operator.anyOf ? 'IN' : '=';
        const keys = operator.keys.map((k, i) => `${k} ${sign} ${this.#text(operator.values[i])}`);
        return ['IndexSeek', `${lookupText(operator)} ${keys.join(', ')}`];
      }
      case 'seekId':
        return ['IdSeek', `${operator.variable.trim()} by ${this.#text(operator.value)}`];
      case 'count':
        return ['Count', lookupText({ ...operator, variable: '' })];
      case 'reuse':
        return ['Reuse', operator.variable];
      case 'ends':
        return ['Endpoints', hopText(operator)];
      case 'expand':
        return [operator.into ? 'ExpandInto' : 'Expand', hopText(operator)];
      case 'trails':
        return ['VarLengthExpand', this.#walk(operator)];
      case 'reach':
        return ['Reach', this.#walk(operator)];
      case 'shortest':
        return [operator.all ? 'AllShortestPaths' : 'ShortestPath', this.#walk(operator)];
      case 'path':
        return ['Path', operator.variable.trim()];
      case 'asOf': {
        const { seq, time } = operator.moment;
        const parts = [seq && `seq ${this.#text(seq)}`, time && `TIME ${this.#text(time)}`];
        return ['AsOf', parts.filter(Boolean).join(' ')];
      }
      case 'view':
        return ['ViewScan', `${operator.view} AS ${operator.variable}`];
      case 'unwind':
        return ['Unwind', `${this.#text(operator.list)} AS ${operator.variable}`];
      case 'procedure':
        return ['ProcedureCall', `${operator.name}(${this.#list(operator.args)})`];
      case 'filter':
        return ['Filter', this.#text(operator.condition)];
      case 'project':
        return ['Projection', operator.items.map((item) => this.#binding(item)).join(', ')];
      case 'keep':
        return ['Keep', operator.variables.join(', ')];
      case 'distinct':
        return ['Distinct', operator.variables.join(', ')];
      case 'aggregate': {
        const calls = this.#list(operator.aggregates.map(({ call }) => call));
        const keys = this.#list(operator.keys.map(({ expression }) => expression));
        return ['Aggregation', keys ? `${calls} BY ${keys}` : calls];
      }
      case 'sort': {
        const keys = operator.by.map(
          (k) => this.#text(k.expression) + (k.descending ? ' DESC' : ''),
        );
        return [operator.top ? 'Top' : 'Sort', keys.join(', ')];
      }
      case 'skip':
        return ['Skip', this.#text(operator.count)];
      case 'limit':
        return ['Limit', this.#text(operator.count)];
      case 'eager':
        return ['Eager'];
      case 'optional':
        return ['Optional'];
      case 'apply':
        return ['Apply', operator.columns.join(', ')];
      case 'union':
        return ['Union', operator.columns.join(', ')];
      case 'createNode':
        return ['Create', `(${[operator.variable.trim(), ...operator.labels].join(':')})`];
      case 'createRelationship': {
        const { start: from, end: to, variable: relationship, type } = operator;
        const hop = { from, to, relationship, types: [type], into: true, distinctFrom: [] };
        return ['Create', hopText({ ...hop, direction: 'out' })];
      }
      case 'mergeKey':
        return ['MergeKey', this.#binding(operator)];
      case 'merge':
        return ['Merge'];
      case 'set':
        return ['Set', this.source.slice(operator.item.start, operator.item.end)];
      case 'delete':
        return [operator.detach ? 'DetachDelete' : 'Delete', this.#text(operator.target)];
    }
  }
}
