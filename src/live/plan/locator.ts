import { ANY_TAG, NodeRef } from '../../core/index.ts';
import {
  type Compiler,
  type Expression,
  isKind,
  type OperatorOf,
  type Run,
  Scope,
  visitParts,
} from '../../query/index.ts';
import type { Locator } from '../spatial/positions.ts';
import { MASK, maskOfKey } from '../step.ts';

const INCIDENTAL = new Set(['start', 'end']);

/** `position` reads nothing but the scanned node. The compiler and the run are for the locator alone. */
export function locatorFor(
  scan: OperatorOf<'scan'>,
  position: Expression,
  compiler: Compiler,
  run: Run,
): Locator {
  const { names } = compiler;
  const scope = new Scope(compiler);
  const slot = scope.bind(scan.variable);
  const { start, end } = position;
  const call: Expression =
    position.kind === 'call'
      ? position
      : { kind: 'call', name: 'point', args: [position], distinct: false, star: false, start, end };
  const evaluate = scope.compile(call);
  const frame = compiler.newFrame(new Map());
  let mask: number = MASK.position;
  visitParts(position, (part) => {
    if (isKind(part, 'property')) mask |= maskOfKey(names.keys.intern(part.key));
  });
  const signature = JSON.stringify([scan.tag, call], (key, value) => {
    if (typeof value === 'bigint') return `${value}n`;
    return INCIDENTAL.has(key) ? undefined : value?.kind === 'variable' ? 'node' : value;
  });
  return {
    signature,
    tag: scan.tag === undefined ? ANY_TAG : names.tags.intern(scan.tag),
    mask,
    locate(graph, id) {
      frame[slot] = new NodeRef(graph, id);
      return evaluate(frame, run);
    },
  };
}
