import { Duration, isInteger, numberOf, Point, Temporal, type Value } from '../../core/index.ts';

/** What `toString()` gives, and undefined for a value that has no text. */
export function textOf(value: Value): string | undefined {
  if (typeof value === 'string') return value;
  if (typeof value === 'boolean' || isInteger(value)) return String(value);
  if (value instanceof Duration) return value.toString();
  if (value instanceof Temporal) return temporalText(value);
  if (value instanceof Point) return pointText(value);
  const number = numberOf(value);
  return number === undefined ? undefined : floatText(number);
}

/** As Neo4j writes it: a time always has seconds, and its fraction no trailing zeros. */
function temporalText(value: Temporal): string {
  return value
    .toString()
    .replace(/(\d\d:\d\d)(:\d\d)?(\.\d+)?/, (_, minutes, seconds = ':00', fraction = '') => {
      return minutes + seconds + fraction.replace(/0+$/, '');
    });
}

function pointText({ x, y, z, crs }: Point): string {
  const height = z === null ? '' : `, z: ${floatText(z)}`;
  return `point({x: ${floatText(x)}, y: ${floatText(y)}${height}, crs: '${crs}'})`;
}

/** As Neo4j writes it: always with a point, and with an exponent outside 0.001 to 10,000,000. */
function floatText(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (Object.is(value, -0)) return '-0.0';
  const withPoint = (digits: string) => (digits.includes('.') ? digits : `${digits}.0`);
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e7)) return withPoint(String(value));
  const [digits, exponent] = value.toExponential().split('e');
  return `${withPoint(digits)}E${Number(exponent)}`;
}

/** Cypher counts code points, where JavaScript counts UTF-16 units. */
export function characterCount(text: string): number {
  if (!/[\ud800-\udbff]/.test(text)) return text.length;
  let count = 0;
  for (const _ of text) count++;
  return count;
}

/** The UTF-16 index that lies `count` code points after `from`, or the end of the text. */
export function advance(text: string, from: number, count: number): number {
  let index = from;
  for (let i = 0; i < count && index < text.length; i++) {
    index += (text.codePointAt(index) ?? 0) > 0xffff ? 2 : 1;
  }
  return index;
}
