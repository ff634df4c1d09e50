import type { Dice } from './dice.ts';
import { ExpressionWriter } from './expressions.ts';
import { type Kind, VALUE_KINDS } from './forms.ts';

export interface GeneratedQuery {
  readonly text: string;
  readonly writes: boolean;
  /** Whether the query fixes the order of its rows. */
  readonly isOrdered: boolean;
}

const SORTABLE: readonly Kind[] = ['int', 'int', 'text', 'bool', 'ints'];

const AGGREGATES: readonly (readonly [Kind, string])[] = [
  ['int', 'count(*)'],
  ['int', 'count(*) + 1'],
  ['int', 'count(‹,DISTINCT ›«node»)'],
  ['int', 'count(‹,DISTINCT ›«any»)'],
  ['int', '‹sum,min,max›(‹,DISTINCT ›«int»)'],
  ['int', 'size(collect(‹,DISTINCT ›«text»))'],
  ['int', 'percentileDisc(«int», ‹0.0,0.5,1.0›)'],
  ['text', '‹min,max›(«text»)'],
  ['text', 'toString(‹min,max›(«date»))'],
  ['text', 'toString(sum(«span»))'],
  ['int', 'count(DISTINCT «path»)'],
  ['int', 'reduce(n = count(*), x IN collect(«int») | n + x)'],
  ['bool', 'any(x IN collect(«int») WHERE x > 1)'],
  ['int', 'CASE WHEN count(«rel») > 1 THEN max(«int») END'],
  ['float', 'round(percentileCont(«int», ‹0.25,0.5›), 2)'],
  ['float', 'round(‹avg,stDev›(«int») + 0.0001, 2)'],
];

/** Each leaves the same graph in whatever order the rows come. */
const UPDATES = [
  'CREATE (:‹A,N› {v: «int», t: «text»})',
  'CREATE («node»)-[:‹R,T› {v: «int»}]->(«node»)',
  'CREATE («node»)<-[:R]-(:A {i: 1})',
  'MERGE (:‹A,N› {i: coalesce(«node».i, ‹0,9›)})',
  'MERGE (made:A {i: ‹1,9›}) ON CREATE SET made.isNew = true ON MATCH SET made:Seen',
  'MERGE («node»)-[:‹R,S,T›]->(«node»)',
  'MERGE («node»)-[:R]->(:‹A,N›)',
  'SET «node».‹i,v› = ‹1,2.5,null,[1]›',
  'SET «node»:‹A,N›',
  'SET «node» ‹=,+=› {i: 5, s: null}',
  'SET «rel».w = ‹1,9,null›',
  'REMOVE «node»‹.i,.s,:A,:A:B›',
  'FOREACH (x IN «ints» | CREATE (:N {v: x}))',
  'FOREACH (x IN «ints» | SET «node».v = 1)',
  'CALL (*) { CREATE («node»)-[:T]->(:N) }',
  'CREATE (made:N) SET made ‹=,+=› «node»',
  'CREATE (made:N) SET made += «map»',
  'CREATE (made:N {d: «date», m: «moment», s: «span», f: «float», b: «bool»})',
  'CREATE trail = (:N {v: 1})-[:T]->(«node»)<-[:T]-(:N) FOREACH (n IN nodes(trail) | SET n:Seen)',
  'FOREACH (x IN «ints» | MERGE (made:N {v: coalesce(x, 0)}) ON MATCH SET made.again = true)',
  'FOREACH (r IN «rels» | SET r.w = null, r.seen = true)',
  'FOREACH (x IN CASE WHEN «bool» THEN [1] ELSE [] END | CREATE (:N))',
  'MERGE (made:N) ON CREATE SET made.n = 1 ON MATCH SET made.n = made.n + 1',
  'MERGE (:N {v: 1})-[link:T]-(:N {v: 2}) ON CREATE SET link.l = range(1, 3)',
  'MERGE (made:A {i: ‹1,1.0,9›}) MERGE (made)-[:T {w: 1}]->(made)',
  'CREATE (made:N)-[link:T]->(«node») DELETE link, made',
  'CALL () { MATCH (q:‹A,B›) SET q.n = coalesce(q.n, 0) + 1 }',
  'CALL () { MATCH (q:A) WITH count(q) AS n CREATE (:A {n: n}) }',
];
const DELETIONS = [
  'DELETE «rel»',
  'FOREACH (r IN «rels» | DELETE r)',
  'DETACH DELETE «node»',
  'DETACH DELETE «path»',
];

/** Writes one query whose result depends on neither ids nor the order of scans. */
class QueryWriter {
  private variables = new Map<string, Kind>();
  private declared = 0;
  private hops = 0;
  /** Whether it repeats relationships by `{1,2}` or by `*`, which Neo4j does not let mix. */
  private readonly quantifies: boolean;
  private readonly expressions: ExpressionWriter;

  constructor(
    private readonly dice: Dice,
    wildness: number,
  ) {
    this.quantifies = dice.chance(0.3);
    this.expressions = new ExpressionWriter(dice, wildness);
  }

  query(): GeneratedQuery {
    const query = this.statement();
    if (!this.quantifies) return query;
    return { ...query, text: query.text.replace(/\*(1\.\.2|0\.\.1)\]/g, ']') };
  }

  private statement(): GeneratedQuery {
    const { dice } = this;
    if (dice.chance(0.15)) {
      const kind = dice.pick([...VALUE_KINDS, 'date', 'moment', 'span'] as const);
      return { text: `RETURN ${this.value(kind, 3)} AS v`, writes: false, isOrdered: true };
    }
    const reading = [this.match(false), ...dice.times(0, 2, () => this.clause())].join(' ');
    if (dice.chance(0.25)) {
      return { text: `${reading} ${this.updates()}`, writes: true, isOrdered: false };
    }
    if (dice.chance(0.08)) {
      const left = `${reading} RETURN ${this.value('int')} AS v`;
      this.variables = new Map();
      const right = `${this.match(dice.chance(0.3))} RETURN ${this.value('int')} AS v`;
      const text = `${left} ${this.fill('UNION‹, ALL›')} ${right}`;
      return { text, writes: false, isOrdered: false };
    }
    const isOrdered = dice.chance(0.3);
    const ending = isOrdered ? this.sorted('RETURN') : this.projection('RETURN');
    return { text: `${reading} ${ending}`, writes: false, isOrdered };
  }

  private declare(kind: Kind): string {
    const name = `${kind[0]}${this.declared++}`;
    this.variables.set(name, kind);
    return name;
  }

  private value(kind: Kind, depth = 2): string {
    return this.expressions.write(kind, this.variables, depth);
  }

  private fill(form: string): string {
    return this.expressions.fill(form, this.variables, 1);
  }

  private oneOf(forms: readonly string[]): string {
    const usable = forms.filter((form) => this.expressions.canFill(form, this.variables));
    return usable.length > 0 ? this.fill(this.dice.pick(usable)) : '';
  }

  private where(probability: number): string {
    return this.dice.maybe(probability, () => ` WHERE ${this.value('bool')}`);
  }

  private node(): string {
    const { dice } = this;
    const bound = this.expressions.named(this.variables, 'node');
    if (bound.length > 0 && dice.chance(0.3))
      return `(${dice.pick(bound)}${dice.maybe(0.1, ':A')})`;
    const labels = dice.maybe(0.35, () => this.fill(':‹A,A,B,A|B,A&B,!C›'));
    const name = dice.maybe(0.8, () => this.declare('node'));
    const filter = name && dice.chance(0.3) ? ` WHERE ${name}.k ‹<,>› 2` : ' {‹i,k,m›: ‹1,2,1.0›}';
    return `(${name}${labels}${dice.maybe(0.15, () => this.fill(filter))})`;
  }

  private relationship(): string {
    const { dice } = this;
    const length = dice.maybe(0.25, () => this.fill('*‹0..1,1..2,2,..3,0..2›'));
    this.hops += length ? 2 : 1;
    const name = dice.maybe(0.5, () => this.declare(length ? 'rels' : 'rel'));
    const types = dice.maybe(0.4, () => this.fill(':‹R,S,R|S›'));
    // Neo4j takes the newer forms only without a star.
    const isQuantified = length !== '' && this.quantifies;
    const isNewer = length === '' || isQuantified;
    const tags = isNewer && dice.chance(0.1) ? this.fill(':‹!R,%,!S&!T›') : types;
    const test = name && isNewer && dice.chance(0.1) ? ` WHERE ${name}.k > 1` : '';
    const detail = `[${name}${tags}${isNewer ? '' : length}${dice.maybe(0.1, ' {w: 1}')}${test}]`;
    const arrow = dice.pick([`-${detail}->`, `<-${detail}-`, `-${detail}-`]);
    return isQuantified ? arrow + dice.pick(['{1,2}', '{,2}', '{2}']) : arrow;
  }

  private pattern(): string {
    const first = this.node();
    const steps = this.dice.times(
      0,
      this.hops < 3 ? 2 : 0,
      () => this.relationship() + this.node(),
    );
    const isNamed = steps.length > 0 && this.dice.chance(0.2);
    return `${isNamed ? `${this.declare('path')} = ` : ''}${first}${steps.join('')}`;
  }

  private match(optional: boolean): string {
    const patterns = this.dice.times(1, this.dice.chance(0.3) ? 2 : 1, () => this.pattern());
    return `${optional ? 'OPTIONAL ' : ''}MATCH ${patterns.join(', ')}${this.where(0.4)}`;
  }

  private shortest(): string {
    const [from, to] = [this.declare('node'), this.declare('node')];
    const ends = `MATCH (${from}), (${to}) WHERE ${from}.k < ${to}.k`;
    const steps = this.fill(`(${from})-[‹,:R›*‹,..2›]-‹,>›(${to})`);
    const match = this.fill(`${ends} ‹,OPTIONAL ›MATCH`);
    if (this.dice.chance(0.5))
      return `${match} ${this.declare('path')} = allShortestPaths(${steps})`;
    const length = `length(any${this.declared})`;
    const kept = [...this.variables.keys()].join(', ');
    const found = `${match} any${this.declared} = shortestPath(${steps})`;
    return `${found} WITH ${kept}, ${length} AS ${this.declare('int')}`;
  }

  private subquery(): string {
    const outer = new Map(this.variables);
    const imports = [...outer.keys()].join(', ');
    const isScoped = imports === '' || this.dice.chance(0.6);
    const opening = isScoped ? `CALL (${imports}) {` : `CALL { WITH ${imports}`;
    let body: string;
    if (this.dice.chance(0.3)) {
      const [left, right] = [this.value('int'), this.value('int')];
      const name = this.declare('int');
      const union = this.fill(`UNION‹, ALL›${isScoped ? '' : ` WITH ${imports}`}`);
      body = `RETURN ${left} AS ${name} ${union} RETURN ${right} AS ${name}`;
    } else {
      const match = this.match(false);
      const ending = this.dice.chance(0.3) ? this.sorted('RETURN') : this.projection('RETURN');
      body = `${match} ${ending}`;
    }
    this.variables = new Map([...outer, ...this.variables]);
    return `${this.dice.maybe(0.2, 'OPTIONAL ')}${opening} ${body} }`;
  }

  private unwindElements(): string {
    const kind = this.dice.pick(['node', 'rel'] as const);
    const list = this.oneOf(
      kind === 'node'
        ? ['nodes(«path»)', '[«node», null, «node»]', '[(«node»)--(q) | q]', '[endNode(«rel»)]']
        : ['«rels»', 'relationships(«path»)', '[(«node»)-[e]-() | e]'],
    );
    return list && `UNWIND ${list} AS ${this.declare(kind)}`;
  }

  private clause(): string {
    return this.dice.pick([
      () => this.match(false),
      () => this.match(true),
      () => this.match(true),
      () => `UNWIND ${this.value('ints')} AS ${this.declare('int')}`,
      () => this.projection('WITH') + this.where(0.4),
      () => this.projection('WITH') + this.where(0.4),
      () => this.sorted('WITH'),
      () => `WITH *, ${this.value('any')} AS ${this.declare('any')}${this.where(0.5)}`,
      () => this.unwindElements() || this.match(true),
      () => this.subquery(),
      () => (this.hops < 2 ? this.shortest() : this.subquery()),
    ])();
  }

  /** Ends the scope: only the items live on. */
  private project(items: readonly (readonly [Kind, string])[]): string {
    this.variables = new Map();
    return items.map(([kind, text]) => `${text} AS ${this.declare(kind)}`).join(', ');
  }

  private aggregate(): readonly [Kind, string] {
    const usable = AGGREGATES.filter(([, form]) => this.expressions.canFill(form, this.variables));
    const [kind, form] = this.dice.pick(usable);
    return [kind, this.fill(form)];
  }

  private projection(word: string): string {
    const { dice } = this;
    const aggregates = dice.chance(0.35) ? dice.times(1, 2, () => this.aggregate()) : [];
    const isDistinct = dice.chance(0.2);
    // Which of 1 and 1.0 stands for both is left open, so mixed values are never keys.
    const kinds = isDistinct || aggregates.length > 0 ? SORTABLE : VALUE_KINDS;
    const passed = [...this.variables].filter(
      ([, kind]) => kinds === VALUE_KINDS || (kind !== 'any' && kind !== 'map'),
    );
    const items = dice.times(aggregates.length > 0 ? 0 : 1, 3, (): readonly [Kind, string] => {
      if (passed.length > 0 && dice.chance(0.5)) {
        const [name, kind] = dice.pick(passed);
        return [kind, name];
      }
      const kind = dice.pick(kinds);
      return [kind, this.value(kind)];
    });
    return `${word} ${isDistinct ? 'DISTINCT ' : ''}${this.project([...items, ...aggregates])}`;
  }

  /** Sorts by every column, so that rows which tie are alike. */
  private sorted(word: string): string {
    const { dice } = this;
    const kinds = dice.times(1, 3, () => dice.pick(SORTABLE));
    const items = kinds.map((kind) => [kind, this.value(kind, 1)] as const);
    const columns = this.project(dice.chance(0.3) ? [this.aggregate(), ...items] : items);
    const keys = [...this.variables.keys()].map((name) => name + dice.maybe(0.4, ' DESC'));
    const paging = this.fill('‹,, SKIP 1›‹, LIMIT 1, LIMIT 3, LIMIT 5›');
    return `${word} ${dice.maybe(0.2, 'DISTINCT ')}${columns} ORDER BY ${keys.join(', ')}${paging}`;
  }

  private updates(): string {
    const { dice } = this;
    const deletion = dice.maybe(0.2, () => this.oneOf(DELETIONS));
    const update = deletion || this.oneOf(UPDATES);
    const reread = 'WITH 1 AS one MATCH (n‹,:A,:N, {i: 1}›)‹,-->()› RETURN count(*) AS seen';
    return `${update} ${this.fill(dice.pick(['', 'RETURN count(*) AS rows', reread]))}`.trim();
  }
}

/** With `wildness` above 0, that share of expressions is of any type, or an extreme value. */
export function randomQuery(dice: Dice, wildness = 0): GeneratedQuery {
  return new QueryWriter(dice, wildness).query();
}
