import { ANY_TAG } from '../../core/index.ts';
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
import type { Locator } from '../positions.ts';
import { MASK, maskOfKey } from '../step.ts';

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
  const locate = locateWith(compiler.newFrame(new Map()), run);
  return { signature: `${tag} ${signature}`, tag, mask, locate };
}
