/** Just enough of WebAssembly's binary format to write one function over one memory. */

/** Bytes, nested as the expressions are. An operation follows its operands. */
export type Code = number | readonly Code[];

/** The part of the standard global that is used here; Node's types leave it out. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
  Instance: new (
    module: object,
    imports: object,
  ) => { exports: { run(...integers: number[]): void } };
};

const PAGE_BYTES = 65_536;
const [I32, F64, V128, NO_RESULT, END] = [0x7f, 0x7c, 0x7b, 0x40, 0x0b];
const SECTION = { types: 1, imports: 2, functions: 3, exports: 7, code: 10 };

export const get = (local: number): Code => [0x20, local];
export const set = (local: number, value: Code): Code => [value, 0x21, local];

/** Constants and offsets are from 0 to 63, which take one byte. */
export const i32 = {
  of: (value: number): Code => [0x41, value],
  load: (address: Code, offset = 0): Code => [address, 0x28, 2, offset],
  add: (a: Code, b: Code): Code => [a, b, 0x6a],
  below: (a: Code, b: Code): Code => [a, b, 0x49],
};

export const f64 = {
  zero: [0x44, 0, 0, 0, 0, 0, 0, 0, 0] as Code,
  load: (address: Code, offset = 0): Code => [address, 0x2b, 3, offset],
  store: (address: Code, value: Code): Code => [address, value, 0x39, 3, 0],
  add: (a: Code, b: Code): Code => [a, b, 0xa0],
  times: (a: Code, b: Code): Code => [a, b, 0xa2],
};

const simd = (operation: number, ...operands: Code[]): Code => [operands, 0xfd, leb(operation)];

export const f32x4 = {
  load: (address: Code, offset = 0): Code => [simd(0, address), 2, offset],
  store: (address: Code, value: Code): Code => [simd(11, address, value), 2, 0],
  add: (a: Code, b: Code) => simd(228, a, b),
  subtract: (a: Code, b: Code) => simd(229, a, b),
  times: (a: Code, b: Code) => simd(230, a, b),
};

export function repeatWhile(condition: Code, ...body: Code[]): Code {
  const [block, loop, not, branch, branchIf] = [0x02, 0x03, 0x45, 0x0c, 0x0d];
  return [
    block,
    NO_RESULT,
    loop,
    NO_RESULT,
    condition,
    not,
    branchIf,
    1,
    body,
    branch,
    0,
    END,
    END,
  ];
}

function bytesOf(code: Code): number[] {
  return typeof code === 'number' ? [code] : code.flatMap(bytesOf);
}

function leb(n: number): Code {
  return n < 128 ? n : [128 | (n & 127), leb(n >> 7)];
}

/** Preceded by its length, in LEB128. */
function sized(...code: Code[]): Code {
  return [leb(bytesOf(code).length), code];
}

/** Locals are numbered from 0: the integer parameters, then more integers, doubles and vectors. */
export interface Locals {
  readonly parameters: number;
  readonly integers: number;
  readonly doubles: number;
  readonly vectors?: number;
}

export function assemble(locals: Locals, body: Code): object {
  const { parameters, integers, doubles, vectors = 0 } = locals;
  const declared = [integers, I32, doubles, F64, vectors > 0 ? [vectors, V128] : []];
  const name = (text: string) => sized(...Buffer.from(text));
  const only = (section: number, ...item: Code[]) => [section, sized(1, item)];
  const module = [
    [...Buffer.from('\0asm'), 1, 0, 0, 0],
    only(SECTION.types, 0x60, sized(Array(parameters).fill(I32)), 0),
    only(SECTION.imports, name('host'), name('memory'), 2, 0, 0),
    only(SECTION.functions, 0),
    only(SECTION.exports, name('run'), 0, 0),
    only(SECTION.code, sized(vectors > 0 ? 3 : 2, declared, body, END)),
  ];
  return new WebAssembly.Module(Uint8Array.from(bytesOf(module)));
}

/** A module with a memory of its own; undefined where there is no WebAssembly, or no room for it. */
export function instantiate(moduleOf: () => object, bytes: number) {
  // Typed arrays follow the machine's byte order, and WebAssembly does not.
  const littleEndian = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
  if (typeof WebAssembly === 'undefined' || !littleEndian || bytes >= 2 ** 31) return undefined;
  const pages = Math.ceil(bytes / PAGE_BYTES);
  try {
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const { run } = new WebAssembly.Instance(moduleOf(), { host: { memory } }).exports;
    return { buffer: memory.buffer, run };
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
