import { NodeRef, OrreryError } from '../../../core/index.ts';
import { type Locate, spatialIndex } from '../../../search/index.ts';
import type { Expression } from '../../parse/index.ts';
import type { OperatorOf } from '../../plan/index.ts';
import { PAUSE } from '../pipeline.ts';
import { regionOf } from '../region.ts';
import type { Frame, Run } from '../run.ts';
import { evaluateAll, type Scope } from '../scope.ts';

/** What a scan by blocks spends on comparing a node's coordinates, as a share of indexing it. */
const COST_OF_RANGES = 1 / 16;

/** `position` reads nothing but the node in `variable`. The same signature gives the same points. */
export function compilePosition(variable: string, position: Expression, outer: Scope) {
  const scope = outer.child([]);
  const slot = scope.bind(variable);
  const { start, end } = position;
  const call: Expression =
    position.kind === 'call'
      ? position
      : { kind: 'call', name: 'point', args: [position], distinct: false, star: false, start, end };
  const evaluate = scope.compile(call);
  const signature = JSON.stringify(call, (key, value) => {
    if (typeof value === 'bigint') return `${value}n`;
    if (key === 'start' || key === 'end') return undefined;
    return value?.kind === 'variable' ? 'node' : value;
  });
  const locateWith =
    (frame: Frame, run: Run): Locate =>
    (graph, id) => {
      frame[slot] = new NodeRef(graph, id);
      return evaluate(frame, run);
    };
  return { signature, locateWith };
}

/** Gives some of the ids of a scan, in its order, or undefined where all must be read. */
export function compileNarrowing(
  { variable, within }: OperatorOf<'scan'>,
  tag: number,
  scope: Scope,
) {
  if (!within) return undefined;
  const { shape } = within;
  const { compilation, graph: graphOf } = scope;
  const note = compilation.noter();
  const args = within.args.map((arg) => scope.compile(arg));
  const { signature, locateWith } = compilePosition(variable, within.position, scope);

  function areasFor(frame: Frame, run: Run) {
    try {
      return regionOf(shape, evaluateAll(args, frame, run), run).areas;
    } catch (error) {
      // The filter meets the same error, if any row gets that far.
      if (error instanceof OrreryError) return undefined;
      throw error;
    }
  }

  return function* (frame: Frame, run: Run): Generator<typeof PAUSE, number[] | undefined> {
    const index = spatialIndex(compilation.names, tag, signature);
    const areas = areasFor(frame, run);
    const scanCost = shape === 'ranges' ? COST_OF_RANGES : 1;
    const preparing = areas && index.prepare(graphOf(run), locateWith(frame, run), scanCost);
    let isReady: boolean | undefined;
    let indexed = 0;
    while (preparing && isReady === undefined) {
      const before = index.work;
      const step = preparing.next();
      indexed += index.work - before;
      const isDue = run.tick(index.work - before);
      if (step.done) isReady = step.value;
      else if (isDue) yield PAUSE;
    }
    const prepared = index.work;
    const ids = areas && isReady ? index.within(areas) : undefined;
    if (indexed > 0) note(`${indexed} nodes indexed`);
    note(ids ? `${index.work - prepared} nodes examined` : 'scanned');
    run.tick(index.work - prepared);
    return ids;
  };
}
