import { allAggregates, allFunctions } from '../../../src/query/functions/index.ts';
import type { Dice } from './dice.ts';
import { FORMS, type Kind, LEAVES, VALUE_KINDS } from './forms.ts';

export type Variables = ReadonlyMap<string, Kind>;

const HOLE = /«(x:)?(\w+)»|‹([^›]*)›/g;
const ELEMENT_KINDS: readonly string[] = ['node', 'rel', 'rels', 'path'];
const OPERATORS = '+ - * / % ^ < = =~ IN || AND CONTAINS'.split(' ');
const EXTREMES = `
  9223372036854775807 -9223372036854775808 1e308 -0.0 (0.0/0.0) (1.0/0.0) 4294967296 null [] [[]] {}
  '\\u0000' '\\ud800' '(' $list $map $missing {__proto__:1} point({x:1,y:2}) time('12:00Z')
  localdatetime('2020-01-01T00:00') date('+999999999-12-31') duration({days:9007199254740991})
`
  .trim()
  .split(/\s+/);

/** Writes well-typed expressions, except that with probability `wildness` a part may be anything. */
export class ExpressionWriter {
  constructor(
    private readonly dice: Dice,
    private readonly wildness: number,
  ) {}

  named(variables: Variables, kind: string): string[] {
    return [...variables].filter(([, each]) => each === kind).map(([name]) => name);
  }

  write(kind: Kind, variables: Variables, depth: number): string {
    const { dice } = this;
    if (dice.chance(this.wildness)) return this.wild(variables, depth);
    const names = this.named(variables, kind);
    if (names.length > 0 && (ELEMENT_KINDS.includes(kind) || dice.chance(0.3))) {
      return dice.pick(names);
    }
    const forms = (depth > 0 && dice.chance(0.75) ? FORMS : LEAVES)[kind] ?? ['null'];
    const usable = forms.filter((form) => this.canFill(form, variables));
    return this.fill(dice.pick(usable), variables, depth - 1);
  }

  fill(form: string, variables: Variables, depth: number): string {
    return form.replace(HOLE, (_, iterates, kind, choices?: string) => {
      if (choices !== undefined) return this.dice.pick(choices.split(','));
      if (kind === 'pattern') return this.pattern(variables);
      return this.write(kind, iterates ? new Map([...variables, ['x', 'int']]) : variables, depth);
    });
  }

  canFill(form: string, variables: Variables): boolean {
    return [...form.matchAll(HOLE)].every(([, , hole]) => {
      const kind = hole === 'pattern' ? 'node' : hole;
      return !ELEMENT_KINDS.includes(kind) || this.named(variables, kind).length > 0;
    });
  }

  /** A pattern from a bound node, which binds nothing. */
  private pattern(variables: Variables): string {
    const node = () => this.dice.pick(this.named(variables, 'node'));
    const arrow = '‹-->,<--,--,-[:R]->,<-[:S]-,-[:R|S {w: 1}]-,-[*1..2]->,-[:R*0..1]-›';
    const end = this.dice.chance(0.2) ? node() : '‹,,:A,:B,{i: 1}›';
    return this.fill(`(${node()})${arrow}(${end})`, variables, 0);
  }

  private wild(variables: Variables, depth: number): string {
    const { dice } = this;
    const anything = () =>
      dice.chance(0.4) || depth <= 0
        ? dice.pick([...EXTREMES, ...variables.keys()])
        : this.write(dice.pick([...VALUE_KINDS, 'date', 'moment', 'span']), variables, depth - 1);
    // Through a list the analysis cannot know the type, so it must be checked while running.
    const hidden = () => `head([${anything()}])`;
    if (dice.chance(0.3)) return dice.chance(0.3) ? anything() : hidden();
    if (dice.chance(0.3)) return `head([${hidden()} ${dice.pick(OPERATORS)} ${hidden()}])`;
    const { name, parameters } = dice.pick([...allFunctions(), ...allAggregates()]);
    const given = parameters.filter(({ optional }) => !optional || dice.chance(0.5));
    return `head([${name}(${given.map(hidden).join(', ')})])`;
  }
}
