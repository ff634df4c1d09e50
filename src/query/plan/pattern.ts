import type { ElementKind } from '../../core/index.ts';
import type {
  ClauseOf,
  Expression,
  LabelExpression,
  NodePattern,
  PathPattern,
  RelationshipPattern,
} from '../parse/index.ts';
import {
  conjunctsOf,
  equality,
  isRandom,
  madeAt,
  namesJoinedBy,
  variable,
  variablesOf,
} from './expressions.ts';
import type { OperatorOf } from './operator.ts';

export type Match = Pick<ClauseOf<'match'>, 'patterns' | 'where'>;

export interface Edge {
  readonly variable: string;
  readonly left: string;
  readonly right: string;
  readonly direction: RelationshipPattern['direction'];
  readonly types: readonly string[];
  readonly length: RelationshipPattern['length'];
  readonly shortest: PathPattern['shortest'];
  /** Whether the query can see the relationship, by name or through a path. */
  readonly visible: boolean;
  readonly path: string | undefined;
  /** Edges of one MATCH never share a relationship. */
  readonly clause: number;
}

export interface Predicate {
  readonly condition: Expression;
  /** The variables of the pattern that it mentions. */
  readonly needs: readonly string[];
  readonly random: boolean;
}

/** One or more MATCH clauses, taken apart into what must be bound and what must hold. */
export class Pattern {
  readonly nodes = new Set<string>();
  readonly edges: Edge[] = [];
  readonly paths: OperatorOf<'path'>[] = [];
  readonly predicates: Predicate[];
  /** Variables from earlier clauses that appear in the pattern. */
  readonly reused = new Map<string, ElementKind>();
  readonly #introduced = new Set<string>();
  readonly #conditions: Expression[] = [];
  readonly #mentions = new Map<string, Predicate[]>();

  constructor(
    matches: readonly Match[],
    private readonly outer: ReadonlySet<string>,
    private readonly freshName: () => string,
  ) {
    matches.forEach(({ patterns, where }, clause) => {
      for (const path of patterns) this.#addPath(path, clause);
      this.#require(where);
    });
    this.predicates = this.#conditions.map((condition) => ({
      condition,
      needs: this.needsOf(condition),
      random: isRandom(condition),
    }));
    for (const predicate of this.predicates) {
      for (const name of predicate.needs) {
        const known = this.#mentions.get(name);
        if (known) known.push(predicate);
        else this.#mentions.set(name, [predicate]);
      }
    }
  }

  get introduced(): ReadonlySet<string> {
    return this.#introduced;
  }

  needsOf(expression: Expression): string[] {
    return [...variablesOf(expression)].filter(
      (name) => this.#introduced.has(name) || this.reused.has(name),
    );
  }

  mentioning(name: string | undefined): readonly Predicate[] {
    return (name !== undefined && this.#mentions.get(name)) || [];
  }

  #addPath(path: PathPattern, clause: number): void {
    const nodes = path.nodes.map((node) => this.#addNode(node));
    const relationships = path.relationships.map((written, i) => {
      const name = this.#addRelationship(written, path.shortest !== undefined);
      this.edges.push({
        variable: name,
        left: nodes[i],
        right: nodes[i + 1],
        direction: written.direction,
        types: (written.labels && namesJoinedBy('or', written.labels)) ?? [],
        length: written.length,
        shortest: path.shortest,
        visible: written.variable !== undefined || path.variable !== undefined,
        path: path.variable,
        clause,
      });
      return name;
    });
    if (path.variable === undefined) return;
    this.#introduced.add(path.variable);
    this.paths.push({ kind: 'path', variable: path.variable, start: nodes[0], relationships });
  }

  #declare(name: string, element: ElementKind): void {
    if (this.outer.has(name)) this.reused.set(name, element);
    else this.#introduced.add(name);
  }

  #addNode(node: NodePattern): string {
    const name = node.variable ?? this.freshName();
    this.nodes.add(name);
    this.#declare(name, 'node');
    for (const condition of conditionsOn(name, node, node.labels)) this.#require(condition);
    return name;
  }

  #addRelationship(written: RelationshipPattern, shortest: boolean): string {
    let name = written.variable ?? this.freshName();
    if ((written.length || shortest) && (this.outer.has(name) || this.#introduced.has(name))) {
      const given = variable(name, written);
      name = this.freshName();
      this.#require(equality(variable(name, written), given));
    }
    this.#declare(name, 'relationship');
    const { labels } = written;
    const untested = labels && !namesJoinedBy('or', labels) ? labels : undefined;
    const each = written.length ? (written.variable ?? this.freshName()) : name;
    for (const where of conditionsOn(each, written, untested)) {
      const list = variable(name, written);
      this.#require(
        written.length
          ? { kind: 'quantifier', quantifier: 'all', variable: each, list, where, ...madeAt(list) }
          : where,
      );
    }
    return name;
  }

  #require(condition: Expression | undefined): void {
    for (const conjunct of conjunctsOf(condition)) {
      // One predicate for each label lets a scan take over whichever is rarest.
      if (conjunct.kind === 'hasLabels' && conjunct.labels.kind === 'and') {
        for (const labels of conjunct.labels.operands) {
          this.#require({ ...conjunct, labels, ...madeAt(conjunct) });
        }
      } else this.#conditions.push(conjunct);
    }
  }
}

function conditionsOn(
  name: string,
  element: NodePattern,
  labels: LabelExpression | undefined,
): Expression[] {
  const subject = variable(name, element);
  const at = madeAt(element);
  const entries = element.properties?.kind === 'map' ? element.properties.entries : [];
  return [
    ...(labels ? [{ kind: 'hasLabels', subject, labels, ...at } as const] : []),
    ...entries.map(({ key, value }) => equality({ kind: 'property', subject, key, ...at }, value)),
    ...conjunctsOf(element.where),
  ];
}
