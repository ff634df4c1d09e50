import {
  Duration,
  float,
  integer,
  isInteger,
  isList,
  isMap,
  NodeRef,
  numberOf,
  Path,
  Point,
  RelationshipRef,
  Temporal,
  type Value,
} from '../../src/core/index.ts';
import { textOf } from '../../src/query/functions/text.ts';

/** A node, relationship or path as a table describes it: by content, with no identity. */
class Drawn {
  constructor(readonly draw: (sortsLists: boolean) => string) {}
}

export type Cell = Value | Drawn | readonly Cell[] | ReadonlyMap<string, Cell>;

const TOKEN =
  /'(?:[^'\\]|\\.)*'|`[^`]*`|->|<-|-?\.?\d[\d.]*(?:e[+-]?\d+)?|-?[\p{L}_][\p{L}\w]*|\S/gisu;
const WORDS = new Map<string, Value>([
  ['null', null],
  ['true', true],
  ['false', false],
  ['NaN', Number.NaN],
  ['Inf', Number.POSITIVE_INFINITY],
  ['-Inf', Number.NEGATIVE_INFINITY],
]);
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };

function drawElement(tags: readonly string[], properties: Cell, sortsLists: boolean): string {
  return `${[...tags]
    .sort()
    .map((tag) => `:${tag}`)
    .join('')} ${canonical(properties, sortsLists)}`;
}

/** Reads the suite's notation for values. It shares no code with the parser that is on trial. */
class Reader {
  private readonly tokens: string[];

  constructor(private readonly text: string) {
    this.tokens = [...(text.match(TOKEN) ?? [])].reverse();
  }

  whole(): Cell {
    const cell = this.cell();
    if (this.tokens.length > 0) this.refuse();
    return cell;
  }

  private refuse(): never {
    throw new Error(`Cannot read the value ${this.text}`);
  }

  private next(): string {
    return this.tokens.pop() ?? this.refuse();
  }

  private accept(token: string): boolean {
    return this.tokens.at(-1) === token && this.next() === token;
  }

  private expect(token: string): void {
    if (!this.accept(token)) this.refuse();
  }

  private name(): string {
    return this.next().replaceAll('`', '');
  }

  private until<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(close)) {
      if (items.length > 0) this.expect(',');
      items.push(item());
    }
    return items;
  }

  private map(): Cell {
    const entry = (): [string, Cell] => {
      const key = this.name();
      this.expect(':');
      return [key, this.cell()];
    };
    return new Map(this.until('}', entry));
  }

  private element(open: string, close: string): Drawn {
    const tags: string[] = [];
    while (this.accept(':')) tags.push(this.name());
    const properties = this.accept('{') ? this.map() : new Map();
    this.expect(close);
    return new Drawn((sortsLists) => open + drawElement(tags, properties, sortsLists) + close);
  }

  private path(): Drawn {
    const parts: Cell[] = [];
    const arrow = () => {
      const token = this.next();
      return new Drawn(() => token);
    };
    parts.push(this.cell());
    while (!this.accept('>')) parts.push(arrow(), this.cell(), arrow(), this.cell());
    return new Drawn((sorts) => `<${parts.map((part) => canonical(part, sorts)).join('')}>`);
  }

  private cell(): Cell {
    const token = this.next();
    if (token === '(') return this.element('(', ')');
    if (token === '<') return this.path();
    if (token === '{') return this.map();
    if (token === '[' && this.tokens.at(-1) === ':') return this.element('[', ']');
    if (token === '[') return this.until(']', () => this.cell());
    if (token.startsWith("'")) {
      return token.slice(1, -1).replace(/\\(.)/gs, (_, letter) => ESCAPES[letter] ?? letter);
    }
    if (/^-?\d+$/.test(token)) return integer(BigInt(token));
    if (/^-?\.?\d/.test(token)) return float(Number(token));
    const word = WORDS.get(token);
    return word === undefined ? this.refuse() : word;
  }
}

export function readCell(text: string): Cell {
  return new Reader(text).whole();
}

function drawRef(ref: NodeRef | RelationshipRef, sortsLists: boolean): string {
  const elements = ref instanceof NodeRef ? ref.graph.nodes : ref.graph.relationships;
  const inside = elements.exists(ref.id)
    ? drawElement(elements.tags(ref.id), elements.properties(ref.id), sortsLists)
    : 'deleted';
  return ref instanceof NodeRef ? `(${inside})` : `[${inside}]`;
}

function drawPath({ nodes, relationships }: Path, sortsLists: boolean): string {
  const steps = relationships.map((relationship, index) => {
    const isForward = relationship.graph.relationships.start(relationship.id) === nodes[index].id;
    const body = drawRef(relationship, sortsLists);
    return (isForward ? `-${body}->` : `<-${body}-`) + drawRef(nodes[index + 1], sortsLists);
  });
  return `<${drawRef(nodes[0], sortsLists)}${steps.join('')}>`;
}

/**
 * Text that is the same for a value and its description. Integers differ from floats; as in the
 * suite, a temporal value is its string, and 0.0 is -0.0.
 */
export function canonical(cell: Cell, sortsLists = false): string {
  if (cell instanceof Drawn) return cell.draw(sortsLists);
  const value = cell as Value;
  if (isList(value)) {
    const items = value.map((item) => canonical(item, sortsLists));
    return `[${(sortsLists ? items.sort() : items).join(', ')}]`;
  }
  if (isMap(value)) {
    const entries = [...value].map(([key, item]) => `${key}: ${canonical(item, sortsLists)}`);
    return `{${entries.sort().join(', ')}}`;
  }
  if (value instanceof NodeRef || value instanceof RelationshipRef)
    return drawRef(value, sortsLists);
  if (value instanceof Path) return drawPath(value, sortsLists);
  if (typeof value === 'string' || value instanceof Temporal || value instanceof Duration) {
    return JSON.stringify(String(value));
  }
  if (value instanceof Point) return JSON.stringify(textOf(value));
  const number = isInteger(value) ? undefined : numberOf(value);
  return number === undefined ? String(value) : `${number}f`;
}
