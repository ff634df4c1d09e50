/** Every function and operator, on values from the edges of each type. */
import type { TypeName } from '../../src/core/index.ts';
import { allFunctions, type Types } from '../../src/query/functions/index.ts';
import type { Dice } from '../query/generated/dice.ts';
import { lines } from '../query/generated/forms.ts';

export interface EdgeCase {
  /** It reads `$a`, `$b` and `$c`, so that Neo4j plans it only once. */
  readonly expression: string;
  readonly operands: readonly { readonly type: TypeName; readonly text: string }[];
}

const VALUES = Object.entries({
  Null: 'null',
  Boolean: 'true ¦ false',
  Integer: '0 ¦ 1 ¦ 2 ¦ -1 ¦ -7 ¦ 15 ¦ 2147483647 ¦ 9223372036854775807 ¦ -9223372036854775808',
  Float:
    '0.0 ¦ -0.0 ¦ 1.0 ¦ 0.5 ¦ -2.5 ¦ 1.005 ¦ 1e7 ¦ 1e-4 ¦ 1e308 ¦ 0.0/0.0 ¦ 1.0/0.0 ¦ -1.0/0.0',
  String: `
    '' ¦ 'a' ¦ 'ab,a' ¦ ',' ¦ ' a ' ¦ 'TRUE' ¦ '12' ¦ '-1.9' ¦ '1e3' ¦ '+5' ¦ '0x1F' ¦ 'NaN' ¦ 'a.*'
    'ß' ¦ 'İ' ¦ '😀a' ¦ '\\uFF21' ¦ '\\u00A0a\\u2003' ¦ 'day' ¦ 'week' ¦ 'hour' ¦ 'HALF_EVEN' ¦ 'FLOOR'
    '2020-02-29' ¦ '2020-W01' ¦ '12:30' ¦ '2020-01-01T00:00+01:00' ¦ 'P1.5M' ¦ 'PT-0.5S'`,
  List: `[] ¦ [null] ¦ [1, 2] ¦ [1.0, 2.0] ¦ [0.5, -1] ¦ [1, null] ¦ [1, 'a', true] ¦ ['a', ','] ¦ [[1], []]`,
  Map: `
    {} ¦ {a: 1} ¦ {a: 1.0} ¦ {a: 2} ¦ {a: null} ¦ {b: [1]} ¦ {x: 1, y: 2} ¦ {x: 1, y: null} ¦ {x: 0, y: 0, z: 1}
    {latitude: 90, longitude: 190} ¦ {year: 2020} ¦ {year: 2021, month: 2, day: 29} ¦ {hour: 23, minute: 59}
    {year: 2020, week: 53, dayOfWeek: 7} ¦ {day: 2} ¦ {days: 1.5, hours: -1} ¦ {months: 0.1} ¦ {epochMillis: -1}`,
  Date: "date('2020-01-31') ¦ date('2021-03-28') ¦ date('0001-01-01')",
  LocalTime: "localtime('00:00') ¦ localtime('23:59:59.999999999')",
  Time: "time('12:00Z') ¦ time('13:00+01:00') ¦ time('00:30-11:30')",
  LocalDateTime: "localdatetime('2021-03-28T02:30') ¦ localdatetime('1969-12-31T23:59:59.5')",
  DateTime: `
    datetime('2021-03-28T01:30[Europe/Berlin]') ¦ datetime('2021-03-28T00:30Z')
    datetime('2020-02-29T23:59:59.001-05:00')`,
  Duration:
    "duration('PT0S') ¦ duration('P1M') ¦ duration('P1DT-1H') ¦ duration('PT23H') ¦ duration('PT-0.5S')",
  Point: `
    point({x: 0, y: 0}) ¦ point({x: 3, y: 4}) ¦ point({x: 1, y: 1, z: 1})
    point({latitude: 52.5, longitude: 13.4}) ¦ point({latitude: -10, longitude: -179})`,
}).flatMap(([type, texts]) => lines(texts).map((text) => ({ type: type as TypeName, text })));

const OPERATIONS = lines(`
  $a + $b ¦ $a - $b ¦ $a * $b ¦ $a / $b ¦ $a % $b ¦ $a ^ $b ¦ $a || $b ¦ -$a ¦ NOT $a ¦ $a XOR $b
  $a = $b ¦ $a <> $b ¦ $a < $b ¦ $a <= $b ¦ [$a] < [$b] ¦ [$a] = [$b] ¦ {k: $a} = {k: $b} ¦ $a IN $b
  $a IN [$b] ¦ $a[$b] ¦ $a[$b..] ¦ $a STARTS WITH $b ¦ $a CONTAINS $b ¦ $a =~ $b ¦ [x IN $a | x]
  CASE $a WHEN $b THEN 1 ELSE 0 END ¦ $a IS :: PROPERTY VALUE ¦ $a IS :: LIST<INTEGER | FLOAT>
  $a.x ¦ $a.year ¦ $a.hour ¦ $a.timezone ¦ $a.seconds ¦ $a.milliseconds ¦ $a.epochMillis
  COLLECT { UNWIND $a AS x RETURN x } ¦ COUNT { UNWIND [$a, $b] AS x RETURN DISTINCT x }
  COLLECT { UNWIND [[$a, 0], [$b, 1]] AS x RETURN x[1] ORDER BY x[0], x[1] }
  COLLECT { UNWIND [$a, $b] AS x RETURN [min(x), max(x)] } ¦ COLLECT { UNWIND [$a, $b] AS x RETURN sum(x) }
  COLLECT { UNWIND [$a, $b] AS x RETURN avg(x) } ¦ COLLECT { UNWIND [$a, $b] AS x RETURN stDev(x) }
  COLLECT { UNWIND [$a, 1, 3] AS x RETURN [percentileCont(x, $b), percentileDisc(x, $b)] }`);

/** Orrery's own, and those whose result is not for comparing. */
const LEFT_OUT =
  /confidence|^evidence|^observation|^authority|^decay|Polygon|^distance|^(id|elementId)$|^range$/;

export function edgeCase(dice: Dice): EdgeCase {
  const operandOf = (types: Types) => {
    const fitting = VALUES.filter(({ type }) => types === 'any' || types.includes(type));
    return dice.pick(fitting.length > 0 && dice.chance(0.9) ? fitting : VALUES);
  };
  if (dice.chance(0.5)) {
    const expression = dice.pick(OPERATIONS);
    const first = operandOf('any');
    const second = operandOf(
      dice.pick<Types>(['any', [first.type], ['Integer', 'Float', 'Duration']]),
    );
    return { expression, operands: expression.includes('$b') ? [first, second] : [first] };
  }
  for (;;) {
    const { name, parameters, dependency } = dice.pick(allFunctions());
    const least = parameters.filter(({ optional }) => !optional).length;
    const given = parameters.slice(0, least + dice.below(parameters.length - least + 1));
    if (LEFT_OUT.test(name) || dependency(given.length)) continue;
    const expression = `${name}(${['$a', '$b', '$c'].slice(0, given.length).join(', ')})`;
    return { expression, operands: given.map(({ types }) => operandOf(types)) };
  }
}
