import type { Domain, Monoid, Operator } from '../../algebra/index.ts';

/** Threads in a workgroup: within the limits of compatibility mode, and a whole wavefront. */
export const LANES = 64;
/** A row of up to this many entries gets one thread, and a longer one a workgroup. */
export const SHORT_ROW = 64;
export const HEADER_WORDS = 4;
/** The word for no entry. WGSL compilers may assume that there is no NaN, so it is never read as a float. */
export const NONE = 0xffffffff;

const ACCESS = {
  read: (name: string) => `var<storage, read> ${name}: array<u32>`,
  write: (name: string) => `var<storage, read_write> ${name}: array<u32>`,
  atomic: (name: string) => `var<storage, read_write> ${name}: array<atomic<u32>>`,
};

/**
 * A compute shader over buffers of words, bound in the order given. Its body knows `group`, `lane`
 * and `thread`, which run on through a second dimension when one cannot hold all the workgroups.
 * There may be more of them than were asked for.
 */
export function shader(
  buffers: Record<string, keyof typeof ACCESS>,
  declarations: string,
  body: string,
): string {
  const bindings = Object.entries(buffers).map(
    ([name, access], at) => `@group(0) @binding(${at}) ${ACCESS[access](name)};`,
  );
  // A buffer that a shader never mentions would drop out of its layout.
  const mentions = Object.keys(buffers).map((name) => `_ = &${name};`);
  return `
    const NONE = ${NONE}u;
    const LANES = ${LANES}u;
    const SHORT_ROW = ${SHORT_ROW}u;
    const ROW_STARTS = ${HEADER_WORDS}u;
    ${bindings.join('\n')}
    ${declarations}
    @compute @workgroup_size(LANES)
    fn main(
      @builtin(workgroup_id) place: vec3u,
      @builtin(num_workgroups) grid: vec3u,
      @builtin(local_invocation_index) lane: u32,
    ) {
      ${mentions.join(' ')}
      let group = place.y * grid.x + place.x;
      let thread = group * LANES + lane;
      ${body}
    }`;
}

/** Functions that read the sparse block bound as `name`. Rows count from the block's first. */
export function sparseBlock(name: string): string {
  return `
    fn ${name}First() -> u32 { return ${name}[0]; }
    fn ${name}Rows() -> u32 { return ${name}[1]; }
    fn ${name}Entries() -> u32 { return ${name}[2]; }
    fn ${name}Hubs() -> u32 { return ${name}[3]; }
    fn ${name}Start(row: u32) -> u32 { return ${name}[ROW_STARTS + row]; }
    fn ${name}Hub(hub: u32) -> u32 { return ${name}[ROW_STARTS + 1 + ${name}[1] + hub]; }
    fn ${name}Value(at: u32) -> f32 { return bitcast<f32>(${name}[at + ${name}[2]]); }`;
}

/** The value in a word of some domain, as the type `T` that the shader computes in. */
export function decoded(domain: Domain, word: string): string {
  return domain === 'real' ? `T(bitcast<f32>(${word}))` : `T(${word})`;
}

const EXPRESSIONS: Record<Operator, string> = {
  plus: 'a + b',
  minus: 'a - b',
  times: 'a * b',
  divide: 'a / b',
  distance: 'max(a, b) - min(a, b)',
  min: 'min(a, b)',
  max: 'max(a, b)',
  or: 'T(a != 0 || b != 0)',
  and: 'T(a != 0 && b != 0)',
  any: 'b',
  first: 'a',
  second: 'b',
  pair: 'T(1)',
};

/** Declares `T`, and `combine`, which applies the operator and gives a word. */
export function operatorIn(domain: Domain, operator: Operator): string {
  return `
    alias T = ${domain === 'real' ? 'f32' : 'u32'};
    fn combine(a: T, b: T) -> u32 { return bitcast<u32>(${EXPRESSIONS[operator]}); }`;
}

/** Declares `add` for words, either of which may be NONE. */
export function monoidIn(domain: Domain, monoid: Monoid): string {
  return `
    fn add(left: u32, right: u32) -> u32 {
      if (left == NONE) { return right; }
      if (right == NONE) { return left; }
      let a = ${decoded(domain, 'left')};
      let b = ${decoded(domain, 'right')};
      return bitcast<u32>(${EXPRESSIONS[monoid]});
    }`;
}

/** Declares `acrossLanes`, which all threads of a workgroup call together to `add` their values. */
export function acrossLanes(type: string): string {
  return `
    var<workgroup> partial: array<${type}, LANES>;
    fn acrossLanes(lane: u32, own: ${type}) -> ${type} {
      partial[lane] = own;
      for (var width = LANES / 2; width > 0; width /= 2) {
        workgroupBarrier();
        if (lane < width) { partial[lane] = add(partial[lane], partial[lane + width]); }
      }
      workgroupBarrier();
      return partial[0];
    }`;
}

/** The body of a shader that gives each short row of the block `a` a thread. */
export function eachShortRow(work: string): string {
  return `
    if (thread >= aRows()) { return; }
    let start = aStart(thread);
    let end = aStart(thread + 1);
    let row = aFirst() + thread;
    if (end - start > SHORT_ROW) { return; }
    ${work}`;
}

/** The body of a shader that gives each hub of the block `a` a workgroup. */
export function eachHub(work: string): string {
  return `
    if (group >= aHubs()) { return; }
    let start = aStart(aHub(group));
    let end = aStart(aHub(group) + 1);
    let row = aFirst() + aHub(group);
    ${work}`;
}

/** The two shaders that between them cover a block's rows. */
export interface RowShaders {
  readonly short: string;
  readonly hubs: string;
}
