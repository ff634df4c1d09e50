import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { AstBuilder, compile, GherkinClassicTokenMatcher, Parser } from '@cucumber/gherkin';
import { IdGenerator, type PickleStep } from '@cucumber/messages';
import { OrreryError } from '../../src/core/index.ts';
import { sharedPath } from '../support/needs.ts';
import { runSteps } from './steps.ts';

/** A folder with `features/` and `graphs/`. */
export const SUITE = process.env.TCK_DIR ? resolve(process.env.TCK_DIR) : sharedPath('tck');

export interface Scenario {
  /** The feature's path, the scenario's title and, for a row of examples, `#` and its number. */
  readonly id: string;
  readonly steps: readonly PickleStep[];
}

function scenariosOf(file: string): Scenario[] {
  const newId = IdGenerator.incrementing();
  const parser = new Parser(new AstBuilder(newId), new GherkinClassicTokenMatcher());
  const document = parser.parse(readFileSync(join(SUITE, 'features', file), 'utf8'));
  const rowsSeen = new Map<string, number>();
  return compile(document, file, newId).map(({ name, steps, astNodeIds: [outline, example] }) => {
    const row = (rowsSeen.get(outline) ?? 0) + 1;
    rowsSeen.set(outline, row);
    const path = file.replaceAll(sep, '/').replace(/\.feature$/, '');
    return { id: `${path} ${name}${example ? ` #${row}` : ''}`, steps };
  });
}

/** Every scenario and example row, whatever its tags. */
export function allScenarios(): Scenario[] {
  return readdirSync(join(SUITE, 'features'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.feature'))
    .sort()
    .flatMap(scenariosOf);
}

/** Why a scenario fails, or undefined if it passes. */
export function failureOf({ steps }: Scenario): string | undefined {
  try {
    runSteps(steps, SUITE);
    return undefined;
  } catch (error) {
    if (error instanceof OrreryError)
      return `${error.code}: ${error.message}\n${error.excerpt ?? ''}`;
    if (!(error instanceof Error)) return String(error);
    return error.name === 'AssertionError' ? error.message : error.stack;
  }
}

export function knownFailures(): Set<string> {
  const lines = readFileSync(join(import.meta.dirname, 'known-failures.txt'), 'utf8').split('\n');
  return new Set(lines.filter((line) => line !== '' && !line.startsWith('#')));
}
