import { create, fromBinary, type MessageInitShape, toBinary } from '@bufbuild/protobuf';
import type { Timestamp } from '@bufbuild/protobuf/wkt';
import fc from 'fast-check';
import { firstValueFrom, of, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { float, integer, type Observation, Point, type Value } from '../../../src/core/index.ts';
import * as gen from '../../../src/gen/index.ts';
import { decodeFrame, decodeFrames, encodeFrame } from '../../../src/ingest/index.ts';
import { sighting } from '../../support/kafka-frames.ts';

const RUNS = { seed: 2, numRuns: 300 };
const maybe = <T>(value: fc.Arbitrary<T>) => fc.option(value, { nil: undefined });
const oneof = <const Case, T>(name: Case, value: fc.Arbitrary<T>) =>
  value.map((each) => ({ case: name, value: each }));

const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }), fc.string({ minLength: 50 }));
const int64 = fc.oneof(
  fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  fc
    .tuple(fc.constantFrom(0n, 31n, 32n, 52n, 53n), fc.bigInt(-2n, 2n), fc.constantFrom(1n, -1n))
    .map(([bits, near, sign]) => sign * (1n << bits) + near),
);
type ValueInit = MessageInitShape<typeof gen.ValueSchema>;
const value = fc.letrec<{ value: ValueInit }>((tie) => ({
  value: fc.record({
    kind: fc.oneof(
      { maxDepth: 3 },
      oneof('nullValue', fc.constant(0)),
      oneof('stringValue', text),
      oneof('intValue', int64),
      oneof('doubleValue', fc.double()),
      oneof('boolValue', fc.boolean()),
      oneof('vectorValue', fc.record({ values: fc.array(fc.float()) })),
      oneof('listValue', fc.record({ values: fc.array(tie('value'), { maxLength: 3 }) })),
    ),
  }),
})).value;
const time = fc.record({
  seconds: fc.bigInt(-8_000_000_000n, 8_000_000_000n),
  nanos: fc.nat(999_999_999),
});
const entity = fc.record({ label: text, id: text });
// The generated encoder takes -0 for a default and leaves it out.
const axis = fc.double().map((each) => each + 0);
const observation = fc.record({
  subject: fc.oneof(
    oneof('entity', entity),
    oneof('relation', fc.record({ from: maybe(entity), type: text, to: maybe(entity) })),
  ),
  confidence: maybe(fc.double()),
  observationClass: fc.nat(3),
  observedAt: maybe(time),
  position: maybe(
    fc.oneof(
      oneof('cartesian', fc.record({ x: axis, y: axis, z: maybe(axis) })),
      oneof('geodetic', fc.record({ latitude: axis, longitude: axis, height: maybe(axis) })),
    ),
  ),
  properties: fc.dictionary(
    text.filter((key) => key !== '__proto__'),
    value,
    { maxKeys: 3 },
  ),
  retract: fc.boolean(),
});
const frame = fc
  .record({
    world: text,
    source: text,
    observedAt: maybe(time),
    observations: fc.array(observation, { minLength: 1, maxLength: 4 }),
  })
  .map((init) => toBinary(gen.FrameSchema, create(gen.FrameSchema, init)));

function expectedValue({ kind }: gen.Value): Value {
  if (kind.case === 'intValue') return integer(kind.value);
  if (kind.case === 'doubleValue') return float(kind.value);
  if (kind.case === 'vectorValue') return kind.value.values.map(float);
  if (kind.case === 'listValue') return kind.value.values.map(expectedValue);
  return kind.case === 'stringValue' || kind.case === 'boolValue' ? kind.value : null;
}

function expectedPosition({ position }: gen.Observation) {
  if (position.case === undefined) return null;
  if (position.case === 'cartesian') {
    const { x, y, z = null } = position.value;
    return { geodetic: false, x, y, z };
  }
  const { latitude, longitude, height = null } = position.value;
  return { geodetic: true, x: longitude, y: latitude, z: height };
}

/** What the generated, reflective decoder makes of the bytes. */
function expected(bytes: Uint8Array) {
  const { world, source, observedAt, observations } = fromBinary(gen.FrameSchema, bytes);
  const micros = (at?: Timestamp) =>
    at ? Number(at.seconds * 1_000_000n + BigInt(at.nanos) / 1000n) : Number.NaN;
  const convert = (each: gen.Observation): Observation => {
    const relation = each.subject.case === 'relation' ? each.subject.value : undefined;
    const from = each.subject.case === 'entity' ? each.subject.value : relation?.from;
    const properties = Object.entries(each.properties);
    return {
      label: from?.label || 'Entity',
      id: from?.id ?? '',
      relation: relation
        ? {
            type: relation.type,
            targetLabel: relation.to?.label || 'Entity',
            targetId: relation.to?.id ?? '',
          }
        : null,
      source,
      timeUs: micros(each.observedAt ?? observedAt),
      confidence: each.confidence ?? 1,
      class: (['observed', 'observed', 'inferred', 'predicted'] as const)[each.observationClass],
      position: expectedPosition(each),
      properties: properties.length
        ? new Map(properties.map(([key, held]) => [key, expectedValue(held)]))
        : null,
      retract: each.retract,
      offset: 0,
    };
  };
  return {
    world: world || 'default',
    position: null,
    observations: observations.map(convert),
    rejections: [],
  };
}

/** A length-delimited field. */
function field(number: number, ...parts: Uint8Array[]): Buffer {
  const body = Buffer.concat(parts);
  const length: number[] = [];
  for (let left = body.length; left > 0 || length.length === 0; left >>>= 7) {
    length.push((left & 0x7f) | (left > 0x7f ? 0x80 : 0));
  }
  return Buffer.concat([Buffer.from([number * 8 + 2, ...length]), body]);
}

describe('beside the generated decoder', () => {
  it('reads any frame alike', () => {
    fc.assert(
      fc.property(frame, (bytes) => {
        expect(decodeFrame(bytes)).toEqual(expected(bytes));
      }),
      RUNS,
    );
  });

  it('joins messages that come in parts, and skips unknown fields, alike', () => {
    const part = observation.map((init) =>
      toBinary(gen.ObservationSchema, create(gen.ObservationSchema, init)),
    );
    const unknown = Buffer.from([0x78, 0x96, 1, 0x72, 1, 0xff, 0x6d, 1, 2, 3, 4]);
    fc.assert(
      fc.property(part, part, frame, (first, second, rest) => {
        const bytes = Buffer.concat([field(4, first, unknown, second), unknown, rest]);
        expect(decodeFrame(bytes)).toEqual(expected(bytes));
      }),
      RUNS,
    );
  });

  it('encodes what both read back', () => {
    fc.assert(
      fc.property(frame, (bytes) => {
        const batch = expected(bytes);
        const encoded = encodeFrame(batch.observations, batch.world);
        expect(expected(encoded)).toEqual(batch);
        expect(decodeFrame(encoded)).toEqual(batch);
      }),
      RUNS,
    );
  });
});

describe('Confluent framing', () => {
  it.each([
    ['a schema id', [0, 0, 0, 1, 7, 0]],
    ['a path of indexes', [0, 0, 0, 1, 7, 4, 2, 0]],
    ['a GUID', [1, ...Array(16).fill(0xab), 0]],
  ])('is passed over with %s', (_, prefix) => {
    const bytes = Buffer.concat([Buffer.from(prefix), encodeFrame([sighting('a')])]);
    expect(decodeFrame(bytes).observations).toEqual([sighting('a')]);
  });
});

describe('bad input', () => {
  const good = encodeFrame([sighting('a')]);
  const subject = field(1, field(2, Buffer.from('b')));
  const property = (held: Uint8Array) => field(8, field(1, Buffer.from('k')), field(2, held));
  const nested = Array(20)
    .fill(0)
    .reduce((inner) => field(6, field(1, inner)), Buffer.from([8, 0]));

  it.each([
    ['neither an entity nor a relation', Buffer.from([0x48, 1])],
    ['class 9 is unknown', Buffer.concat([subject, Buffer.from([0x20, 9])])],
    ['not UTF-8', field(1, field(2, Buffer.from([0xc3, 0x28])))],
    ['cut short', Buffer.concat([subject, Buffer.from([0x19, 1, 2])])],
    [
      "'k' has no value of a known kind",
      Buffer.concat([subject, property(Buffer.from([0x78, 1]))]),
    ],
    ['nest deeper', Buffer.concat([subject, property(nested)])],
    ['nanos', Buffer.concat([subject, field(5, Buffer.from([0x10, 255, 255, 255, 255, 7]))])],
  ])('rejects only the observation: %s', (reason, bytes) => {
    const batch = decodeFrame(Buffer.concat([good, field(4, bytes), good]));
    expect(batch.observations).toEqual([sighting('a'), sighting('a')]);
    expect(batch.rejections).toEqual([
      { offset: 0, reason: expect.stringContaining(reason), bytes, source: 'cam' },
    ]);
  });

  it.each([
    ['it is empty', Buffer.alloc(0)],
    ['looks like JSON', Buffer.from('{"id":"a"}')],
    ['cut short', good.subarray(0, -1)],
    ['cut short', Buffer.from([0, 0, 0])],
    ['no source or observations', Buffer.from([0x78, 1])],
    ['over 100000 observations', Buffer.alloc(200_002, Buffer.from([0x22, 0]))],
    ['over 16 MiB', Buffer.alloc(17 << 20)],
  ])('rejects the frame: %s', (reason, bytes) => {
    const { world, observations, rejections } = decodeFrame(bytes, 'here');
    expect([world, observations, rejections.length]).toEqual(['here', [], 1]);
    expect(rejections[0].reason).toContain(reason);
    expect(rejections[0].bytes).toBe(bytes);
  });

  it('never throws, whatever is done to a frame', () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
    fc.assert(
      fc.property(frame, edits, (bytes, changes) => {
        for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
        expect(() => decodeFrame(bytes)).not.toThrow();
      }),
      RUNS,
    );
  });

  it('refuses to encode what a frame cannot carry', () => {
    const properties = new Map([['home', new Point(false, 1, 2, null)]]);
    expect(() => encodeFrame([sighting('a', { properties })])).toThrow(/'home'/);
    expect(() => encodeFrame([sighting('a'), sighting('b', { source: 'x' })])).toThrow(
      /one source/,
    );
  });
});

it('keeps ids apart when there are more than its cache holds', () => {
  for (let round = 0; round < 3; round++) {
    const ids = Array.from({ length: 70_000 }, (_, index) => `e${index + round * 50_000}`);
    const fields = ids.map((id) => field(4, field(1, field(2, Buffer.from(id)))));
    const { observations } = decodeFrame(Buffer.concat(fields));
    expect(observations.map(({ id }) => id).join()).toBe(ids.join());
  }
});

it('gives one batch per world, and the last completes the read', async () => {
  const position = { stream: 'kafka:t/0', next: 4 };
  const values = [
    ['a', 'w1'],
    ['b', 'w2'],
    ['c', 'w1'],
  ].map(([id, world]) => encodeFrame([sighting(id)], world));
  const records = [...values, Buffer.from('junk')].map((bytes, offset) => ({
    offset,
    value: bytes,
  }));
  const reads = of({ position, records }, { position, records: [] });
  const batches = await firstValueFrom(reads.pipe(decodeFrames(), toArray()));
  const offsets = (items: readonly { offset: number }[]) => items.map(({ offset }) => offset);
  expect(
    batches.map((each) => [
      each.world,
      offsets(each.observations),
      offsets(each.rejections),
      each.partial,
    ]),
  ).toEqual([
    ['w1', [0, 2], [], true],
    ['w2', [1], [], true],
    ['default', [], [3], undefined],
    ['default', [], [], undefined],
  ]);
  expect(batches.every((each) => each.position === position)).toBe(true);
});
