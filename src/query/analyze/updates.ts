import type { Clause, ClauseOf, Expression, SetItem } from '../parse/index.ts';
import { analyzeAs, analyzeExpression, type Site } from './expressions.ts';
import { enterIteration } from './iterations.ts';
import { analyzeNewPattern } from './patterns.ts';
import { ELEMENTS } from './types.ts';

type Update = ClauseOf<'create' | 'merge' | 'set' | 'delete' | 'foreach'>;

export function isUpdate(clause: Clause): clause is Update {
  return ['create', 'merge', 'set', 'delete', 'foreach'].includes(clause.kind);
}

function analyzeSetItem(item: SetItem, site: Site): SetItem {
  switch (item.kind) {
    case 'property':
      return {
        ...item,
        subject: analyzeAs(item.subject, site, 'Changing a property', ELEMENTS).expression,
        key: analyzeAs(item.key, site, 'A property name', ['String']).expression,
        value: analyzeExpression(item.value, site).expression,
      };
    case 'properties':
      analyzeAs(item.subject, site, 'SET', ELEMENTS);
      return {
        ...item,
        value: analyzeAs(item.value, site, 'SET', ['Map', ...ELEMENTS]).expression,
      };
    case 'labels':
      analyzeAs(item.subject, site, 'Changing a label', ['Node']);
      return item;
  }
}

function analyzeDeleted(target: Expression, site: Site): Expression {
  if (target.kind === 'hasLabels') {
    const suggestion = 'Use REMOVE n:Label to take a label off a node.';
    site.context.fail(target, 'InvalidDelete', 'DELETE cannot take a label or type', suggestion);
  }
  return analyzeAs(target, site, 'DELETE', [...ELEMENTS, 'Path']).expression;
}

function analyzeForeach(clause: ClauseOf<'foreach'>, site: Site): Update {
  const { context } = site;
  const { list, inner } = enterIteration(clause, site);
  const analyzeInner = (each: Clause) => {
    if (isUpdate(each)) {
      context.addSteps(each, 1);
      return analyzeUpdate(each, inner);
    }
    const message = 'FOREACH can hold only CREATE, MERGE, SET, REMOVE, DELETE and FOREACH';
    return context.fail(each, 'InvalidClauseComposition', message, 'Use UNWIND or CALL (…) {…}.');
  };
  return {
    ...clause,
    list,
    clauses: context.within(clause, () => clause.clauses.map(analyzeInner)),
  };
}

export function analyzeUpdate(clause: Update, site: Site): Update {
  const analyzeItems = (items: readonly SetItem[]) => items.map((it) => analyzeSetItem(it, site));
  site.context.updates++;
  switch (clause.kind) {
    case 'create': {
      const patterns = clause.patterns.map((each) => analyzeNewPattern(each, 'CREATE', site));
      return { ...clause, patterns };
    }
    case 'merge':
      site.context.addSteps(clause, clause.pattern.relationships.length);
      return {
        ...clause,
        pattern: analyzeNewPattern(clause.pattern, 'MERGE', site),
        onCreate: analyzeItems(clause.onCreate),
        onMatch: analyzeItems(clause.onMatch),
      };
    case 'set':
      return { ...clause, items: analyzeItems(clause.items) };
    case 'delete':
      return { ...clause, targets: clause.targets.map((each) => analyzeDeleted(each, site)) };
    case 'foreach':
      return analyzeForeach(clause, site);
  }
}
