/**
 * What triggers publish is logged in the record that says they have run, so it is neither lost
 * when nobody forwards it nor made twice. That record's stream position carries it as its mark.
 */
import {
  type JsMap,
  type JsValue,
  parseJson,
  type StreamPosition,
  setOwn,
  stringifyJson,
  WholeFloat,
} from '../../core/index.ts';
import type { World } from '../world.ts';

const STREAM = 'triggers';
const MAX_RECENT = 10_000;

/** A message for a topic. `data` and `headers` hold only scalars and lists of them. */
export interface Message {
  readonly topic: string;
  readonly data: JsMap;
  readonly headers: JsMap;
}

export interface Publication extends Message {
  /** Counts a world's messages from 1, whatever their topic. */
  readonly ordinal: number;
}

interface Mark {
  /** How many rounds of triggers led to this record's writes; 0 if it has none. */
  readonly depth: number;
  /** The ordinal of the last message so far. */
  readonly published: number;
  readonly messages?: readonly Message[];
}

function markOf(position: StreamPosition | undefined): Mark {
  return position?.mark
    ? (parseJson(position.mark, { wholeFloats: true }) as Mark)
    : { depth: 0, published: 0 };
}

function publicationsOf({ published, messages = [] }: Mark): Publication[] {
  return messages.map((message, i) => ({
    ...message,
    ordinal: published - messages.length + i + 1,
  }));
}

function isScalar(value: JsValue): boolean {
  return typeof value === 'number'
    ? Number.isFinite(value)
    : typeof value !== 'object' || value === null || value instanceof WholeFloat;
}

/** Topics take flat maps, so a temporal value goes as its text and anything nested as JSON. */
export function flatten(record: JsMap): JsMap {
  const flat: JsMap = {};
  for (const [key, value] of Object.entries(record)) {
    if (isScalar(value) || (Array.isArray(value) && value.every(isScalar)))
      setOwn(flat, key, value);
    else {
      const json = typeof value === 'number' ? String(value) : stringifyJson(value);
      setOwn(flat, key, json.startsWith('"') ? JSON.parse(json) : json);
    }
  }
  return flat;
}

export class Outbox {
  /** The latest, in order, to spare a reader that keeps up a look in the log. */
  #recent: Publication[] = [];
  #parsed: { position: StreamPosition | undefined; mark: Mark } | undefined;

  constructor(private readonly world: World) {}

  /** The ordinal of the last message. */
  get published(): number {
    return this.#mark.published;
  }

  /** How many rounds of triggers led to the commit that took this seq. */
  depthOf(seq: number): number {
    return this.world.state.positions.get(STREAM)?.next === seq ? this.#mark.depth : 0;
  }

  /** For the record that will leave the world at `seq`. */
  position(seq: number, depth: number, messages: readonly Message[]): StreamPosition {
    const mark = {
      depth,
      published: this.published + messages.length,
      ...(messages.length > 0 && { messages }),
    };
    return { stream: STREAM, next: seq, mark: stringifyJson(mark) };
  }

  /** Those after an ordinal that history still holds. Wait until the log is durable first. */
  *after(ordinal: number): Generator<Publication> {
    const { published } = this;
    if (ordinal >= published) return;
    const first = this.#recent[0]?.ordinal ?? Number.POSITIVE_INFINITY;
    if (first <= ordinal + 1) yield* this.#recent.slice(ordinal + 1 - first);
    else yield* this.#logged(ordinal);
  }

  get #mark(): Mark {
    const position = this.world.state.positions.get(STREAM);
    if (this.#parsed && this.#parsed.position === position) return this.#parsed.mark;
    const mark = markOf(position);
    this.#parsed = { position, mark };
    const news = publicationsOf(mark);
    const follows = this.#recent.at(-1)?.ordinal === mark.published - news.length;
    if (!follows) this.#recent = [];
    else if (this.#recent.length > MAX_RECENT * 2) this.#recent = this.#recent.slice(-MAX_RECENT);
    for (const publication of news) this.#recent.push(publication);
    return mark;
  }

  *#logged(ordinal: number): Generator<Publication> {
    const { past, state } = this.world;
    const { segments } = state;
    function* marksIn(segment: (typeof segments)[number]): Generator<Mark> {
      for (const record of past.records(segment)) {
        if ('position' in record && record.position?.stream === STREAM)
          yield markOf(record.position);
      }
    }
    const start = segments.findLastIndex((segment) => {
      for (const { published, messages = [] } of marksIn(segment))
        return published - messages.length <= ordinal;
      return false;
    });
    for (const segment of segments.slice(Math.max(start, 0))) {
      for (const mark of marksIn(segment))
        yield* publicationsOf(mark).filter((each) => each.ordinal > ordinal);
    }
  }
}
