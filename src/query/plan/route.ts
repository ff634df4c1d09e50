import { type Access, bestAccess, rarestLabel } from './access.ts';
import { type Hop, OPPOSITE, type Operator, type Walk } from './operator.ts';
import type { Edge, Pattern, Predicate } from './pattern.ts';
import type { Statistics } from './statistics.ts';
import { walkFilters } from './walk-filters.ts';

/** One way to go on. `rows` is how many it gives for each row so far. */
export interface Move {
  readonly rows: number;
  /** Whether it starts from nothing that is bound, and so multiplies the rows so far. */
  readonly jumps: boolean;
  take(): void;
}

/** In a huge pattern only this many open edges, and as many nodes, are weighed for each move. */
const MAX_CHOICES = 24;
const ASSUMED_WALK_LENGTH = 4;

function firstOf<T>(items: Iterable<T>): T[] {
  const first: T[] = [];
  for (const item of items) if (first.push(item) === MAX_CHOICES) break;
  return first;
}

function mayShare(a: Edge, b: Edge): boolean {
  if (a === b || a.clause !== b.clause || a.shortest || b.shortest) return false;
  return !a.types.length || !b.types.length || a.types.some((type) => b.types.includes(type));
}

function selectivity({ condition }: Predicate): number {
  if (condition.kind === 'hasLabels') return 0.8;
  return condition.kind === 'binary' && ['=', 'IN'].includes(condition.operator) ? 0.1 : 0.4;
}

/** One order of solving a pattern, built a move at a time. Each predicate is tested as soon as it can be. */
export class Route {
  readonly operators: Operator[] = [];
  /** The rows that all operators are expected to give, together. */
  cost = 0;
  #rows = 1;
  readonly #bound = new Set<string>();
  readonly #openNodes: Set<string>;
  readonly #openEdges: Set<Edge>;
  readonly #solved: Edge[] = [];
  readonly #pending: Set<Predicate>;

  /** With `endsOnly`, nothing after the pattern can tell how often a row occurs. */
  constructor(
    private readonly pattern: Pattern,
    private readonly statistics: Statistics,
    private readonly endsOnly: boolean,
  ) {
    this.#openNodes = new Set(pattern.nodes);
    this.#openEdges = new Set(pattern.edges.filter((edge) => !edge.shortest));
    this.#pending = new Set(pattern.predicates);
    for (const [variable, element] of pattern.reused) {
      this.operators.push({ kind: 'reuse', element, variable });
      this.#bind([variable]);
    }
    this.#filter();
  }

  moves(): Move[] {
    const nodes = firstOf(this.#openNodes).map((variable) => this.#findNode(variable));
    const edges = firstOf(this.#openEdges).flatMap((edge) => this.#follow(edge));
    return [
      ...edges.filter((move) => !move.jumps),
      ...nodes,
      ...edges.filter((move) => move.jumps),
    ];
  }

  /** Takes the cheapest move until none is left. A jump to one row is as good as a step. */
  finish(): this {
    for (let moves = this.moves(); moves.length > 0; moves = this.moves()) {
      const connected = moves.some((move) => !move.jumps);
      moves
        .filter((move) => !connected || !move.jumps || move.rows <= 1)
        .reduce((best, move) => (move.rows < best.rows ? move : best))
        .take();
    }
    for (const path of this.pattern.paths) {
      if (path.relationships.every((name) => this.#bound.has(name))) {
        this.#add(path, 1, [path.variable]);
      }
    }
    for (const edge of this.pattern.edges) if (edge.shortest) this.#shortest(edge);
    for (const { condition } of this.#pending) this.operators.push({ kind: 'filter', condition });
    return this;
  }

  #bind(variables: readonly string[]): void {
    for (const name of variables) {
      this.#bound.add(name);
      this.#openNodes.delete(name);
    }
  }

  #add(operator: Operator, rows: number, binds: string[], covers: readonly Predicate[] = []): void {
    this.#rows *= rows;
    this.cost += this.#rows;
    this.operators.push({ ...operator, estimatedRows: this.#rows });
    this.#bind(binds);
    for (const predicate of covers) this.#pending.delete(predicate);
    this.#filter();
  }

  #takeReady(): Predicate[] {
    const ready = [...this.#pending].filter(
      ({ needs, random }) => !random && needs.every((name) => this.#bound.has(name)),
    );
    for (const predicate of ready) this.#pending.delete(predicate);
    return ready;
  }

  #filter(): void {
    for (const predicate of this.#takeReady()) {
      this.#rows *= selectivity(predicate);
      const { condition } = predicate;
      this.operators.push({ kind: 'filter', condition, estimatedRows: this.#rows });
    }
  }

  #access(element: 'node' | 'relationship', variable: string, type?: string): Access {
    const { pattern, statistics } = this;
    return bestAccess({ element, variable, type, pattern, statistics, bound: this.#bound });
  }

  #findNode(variable: string): Move {
    const { operator, rows, covers } = this.#access('node', variable);
    return { rows, jumps: true, take: () => this.#add(operator, rows, [variable], covers) };
  }

  #follow(edge: Edge): Move[] {
    if (this.#bound.has(edge.variable)) {
      return [{ rows: 1, jumps: false, take: () => this.#ends(edge) }];
    }
    const sides = [false, true].filter((back) => this.#bound.has(back ? edge.right : edge.left));
    if (sides.length > 0) return sides.map((back) => this.#expand(edge, back));
    if (edge.length) return [];
    const type = edge.types.length === 1 ? edge.types[0] : undefined;
    const { operator, rows, covers } = this.#access('relationship', edge.variable, type);
    const take = () => {
      this.#add(operator, rows, [edge.variable], covers);
      this.#ends(edge);
    };
    return [{ rows: rows * 2, jumps: true, take }];
  }

  #hop(edge: Edge, back: boolean): Hop {
    const to = back ? edge.left : edge.right;
    const shared = this.pattern.edges.some((other) => mayShare(edge, other));
    const tested = this.pattern.mentioning(edge.variable).some((each) => this.#pending.has(each));
    return {
      from: back ? edge.right : edge.left,
      to,
      into: this.#bound.has(to),
      direction: back ? OPPOSITE[edge.direction] : edge.direction,
      types: edge.types,
      relationship: edge.visible || shared || tested ? edge.variable : undefined,
      distinctFrom: this.#solved.filter((each) => mayShare(edge, each)).map((e) => e.variable),
    };
  }

  #walk(edge: Edge, back: boolean): Walk {
    const { covers, ...filters } = walkFilters(edge, this.pattern, this.#bound);
    for (const predicate of covers) this.#pending.delete(predicate);
    const { min, max } = edge.length ?? { min: 1, max: 1 };
    return { ...this.#hop(edge, back), ...filters, min, max, reversed: back };
  }

  #solve(edge: Edge, operator: Operator, rows: number): void {
    this.#openEdges.delete(edge);
    this.#solved.push(edge);
    this.#add(operator, rows, [edge.variable, edge.left, edge.right]);
  }

  #ends(edge: Edge): void {
    const hop = this.#hop(edge, false);
    const into = hop.into || edge.left === edge.right;
    const fromBound = this.#bound.has(edge.left);
    const operator = {
      ...hop,
      kind: 'ends',
      relationship: edge.variable,
      into,
      fromBound,
    } as const;
    this.#solve(edge, operator, edge.direction === 'both' ? 2 : 1);
  }

  #population(node: string): number {
    return this.statistics.size('node', rarestLabel(node, this.pattern, this.statistics)?.label);
  }

  #expand(edge: Edge, back: boolean): Move {
    const [from, to] = back ? [edge.right, edge.left] : [edge.left, edge.right];
    const types = edge.types.length > 0 ? edge.types : [undefined];
    const total = types.reduce((sum, type) => sum + this.statistics.size('relationship', type), 0);
    const degree = (total / this.#population(from)) * (edge.direction === 'both' ? 2 : 1);
    const hops = edge.length ? Math.min(edge.length.max ?? Infinity, ASSUMED_WALK_LENGTH) : 1;
    const reached = edge.length ? (degree + 1) ** hops : degree;
    const rows = this.#bound.has(to) && !edge.length ? reached / this.#population(to) : reached;
    return { rows, jumps: false, take: () => this.#solve(edge, this.#expansion(edge, back), rows) };
  }

  #expansion(edge: Edge, back: boolean): Operator {
    if (!edge.length) return { kind: 'expand', ...this.#hop(edge, back) };
    const walk = this.#walk(edge, back);
    const endsSuffice = this.endsOnly && walk.relationship === undefined && walk.min <= 1;
    return { kind: endsSuffice ? 'reach' : 'trails', ...walk };
  }

  /** What the query asks of the path is tested inside the search, which goes on until one passes. */
  #shortest(edge: Edge): void {
    const walk = this.#walk(edge, false);
    const paths = this.pattern.paths.filter((path) => path.variable === edge.path);
    this.#bind([edge.variable, ...paths.map((path) => path.variable)]);
    const tests = this.#takeReady().map(
      ({ condition }) => ({ kind: 'filter', condition }) as const,
    );
    const all = edge.shortest === 'all';
    const accept = [...paths, ...tests];
    const single = !edge.length;
    const relationship = edge.variable;
    this.#add({ ...walk, kind: 'shortest', relationship, single, all, accept }, 1, []);
  }
}
