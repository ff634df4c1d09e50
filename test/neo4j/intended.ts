/** The differences on edge cases that docs/cypher.md lists. Any other fails the comparison. */
import type { EdgeCase } from './edge-cases.ts';

/** Orrery gives a value where Neo4j refuses. Each is matched against Neo4j's message. */
const ONLY_ORRERY_ANSWERS = [
  /^\$a \+ \$b .*(String.* Type mismatch|Cannot add)/,
  /^(-\$a Duration|point\(\$a\) Point|duration\(\$a\) Duration|length\(|\$a =~ )/,
  /Null.* (Type mismatch|Invalid call signature|Cannot concatenate)/,
  /time\.truncate\(.*Cannot get the time of/,
  /datetime\(\$a\) Date .*Cannot (select|get the time)/,
  /Can not multiply duration|At least one temporal unit/,
  /^\$a \/ \$b Float Integer .*by zero|Expected an integer between|^normalize\(.* Null /,
  /^\$a\[\$b\] \w*(Date|Time|Duration|Point) String /,
  /Unknown function '(sinh|cosh|tanh)'/,
  /^point\(\$a\) Map .*must contain/,
  /^datetime\.fromEpoch\(.*Invalid nanosecond/,
  /^duration\.in(Days|Months)\(.*Unsupported unit/,
  /^(round|left|right|substring)\(.*(cannot be negative|Invalid input for)/,
];

/** Neo4j gives a value where Orrery refuses. Each is matched against Orrery's message. */
const ONLY_NEO4J_ANSWERS = [
  /IN needs a List|Only a List can be sliced|position in a list must be|Expected a List to go through/,
  /A condition must be a Boolean, but is a List/,
  /The sum does not fit|^(abs\(|\$a \/ ).*does not fit|A delimiter must be a String/,
  /takes Integer as '\w+', but got a Float|^tail\(.*takes List/,
  /(duration cannot be made from|percentile must .* is) (NaN|-?Infinity)/,
  /^\$a \/ \$b Duration Float .*Division by zero/,
  /in a string cannot be negative/,
  /^point\.\w+\(.*TYPE_MISMATCH/,
];

/** Both answer. Each is matched against the expression and the text of its operands. */
const OTHER_VALUE = [
  /^(keys|vector\.similarity\.\w+)\(|^trim\(\$a, \$b\)/,
  /^.?trim\(.*\\u00A0/,
  /^\[?\$a\]? <=? \[?\$b\]? -?0(\.0)? -?0(\.0)?$|^split\(.* '' \[null\]/,
  /^duration\(\$a\) \{months: 0\.1\}/,
  /^point\.\w+\(.*\) (.* )?\{(x|latitude):/,
  /PROPERTY VALUE \[1, 'a', true\]/,
  /DISTINCT x \} 0\.0\/0\.0 0\.0\/0\.0/,
  /^(toInteger\w*|round)\(.* -?(1e308|[01]\.0\/0\.0|9223372036854775807)/,
];

function asDoubles(row: string): string {
  return row.replace(/(\d+)f?(?=[,\]])/g, (_, digits) => String(Number(digits)));
}

/** `ours` and `theirs` are the row or the error of each. */
export function isIntended({ expression, operands }: EdgeCase, ours: string, theirs: string) {
  const types = `${expression} ${operands.map(({ type }) => type).join(' ')}`;
  const texts = `${expression} ${operands.map(({ text }) => text).join(' ')}`;
  if (theirs.startsWith('error')) {
    return (
      !ours.startsWith('error') && ONLY_ORRERY_ANSWERS.some((it) => it.test(`${types} ${theirs}`))
    );
  }
  if (ours.startsWith('error')) return ONLY_NEO4J_ANSWERS.some((it) => it.test(`${types} ${ours}`));
  if (expression.includes('percentileCont')) return asDoubles(ours) === asDoubles(theirs);
  if (expression === 'rtrim($a, $b)' && ours.endsWith('[""]')) return /\["."\]$/u.test(theirs);
  return OTHER_VALUE.some((it) => it.test(texts));
}

/** Where a query's answers may differ: what Neo4j alone cannot store, and its two known faults. */
export function isIntendedOfQuery(query: string, ours: string, theirs: string): boolean {
  if (ours.startsWith('error')) return false;
  if (theirs.startsWith('error')) return theirs.includes('subset of Cypher types for storage');
  const repeatsAProperty = /SET made \+= (\w+) \{\.i, \.s, z: \1\.i\}/;
  const sizeAboveAFloat = /size\(\[p = [^|]*\| p\]\) > round\(\w+\.f\b/;
  return repeatsAProperty.test(query) || sizeAboveAFloat.test(query);
}
