import { ANY_TAG, type Graph, Point } from '../../core/index.ts';
import {
  type Compiler,
  compilePosition,
  type Expression,
  isKind,
  type OperatorOf,
  type Run,
  Scope,
  visitParts,
} from '../../query/index.ts';
import { KEY } from '../../store/index.ts';
import type { Locator } from '../positions.ts';
import { MASK, maskOfKey } from '../step.ts';

/** What `point(n)` gives for most nodes, read without the detour through Cypher. Undefined for the rest. */
function plainPoint({ nodes }: Graph, id: number): Point | undefined {
  const x = nodes.property(id, KEY.x);
  const y = nodes.property(id, KEY.y);
  const z = nodes.property(id, KEY.z);
  if (typeof x !== 'number' || typeof y !== 'number') return undefined;
  if (z !== null && typeof z !== 'number') return undefined;
  return Number.isFinite(x + y + (z ?? 0)) ? new Point(false, x, y, z) : undefined;
}

/** `position` reads nothing but the scanned node. The compiler and the run are for the locator alone. */
export function locatorFor(
  scan: OperatorOf<'scan'>,
  position: Expression,
  compiler: Compiler,
  run: Run,
): Locator {
  const { names } = compiler;
  const { signature, locateWith } = compilePosition(scan.variable, position, new Scope(compiler));
  let mask: number = MASK.position;
  visitParts(position, (part) => {
    if (isKind(part, 'property')) mask |= maskOfKey(names.keys.intern(part.key));
  });
  const tag = scan.tag === undefined ? ANY_TAG : names.tags.intern(scan.tag);
  const evaluate = locateWith(compiler.newFrame(new Map()), run);
  const isWholeNode = (position.kind === 'call' ? position.args[0] : position).kind === 'variable';
  const locate: Locator['locate'] = isWholeNode
    ? (graph, id) => plainPoint(graph, id) ?? evaluate(graph, id)
    : evaluate;
  return { signature: `${tag} ${signature}`, tag, mask, locate };
}
