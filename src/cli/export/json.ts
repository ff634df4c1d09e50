import { stringifyJson } from '../../core/index.ts';
import type { GraphExport } from '../../database/index.ts';
import { printable } from '../terminal.ts';

function* list(elements: readonly object[]): Generator<string> {
  for (const [index, element] of elements.entries()) {
    yield `${index > 0 ? ',' : ''}\n${printable(stringifyJson(element))}`;
  }
}

/** One element on each line, so that exports can be searched and compared as text. */
export function* json({ seq, nodes, relationships }: GraphExport): Generator<string> {
  yield `{"format_version":1,"seq":${seq},"nodes":[`;
  yield* list(nodes);
  yield '\n],"relationships":[';
  yield* list(relationships);
  yield '\n]}\n';
}
