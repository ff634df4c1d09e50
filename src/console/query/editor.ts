import { acceptCompletion, autocompletion, closeBrackets } from '@codemirror/autocomplete';
import { defaultKeymap, historyKeymap, history as undoing } from '@codemirror/commands';
import { bracketMatching } from '@codemirror/language';
import { type Diagnostic, setDiagnostics } from '@codemirror/lint';
import type { Text } from '@codemirror/state';
import { EditorView, keymap, placeholder } from '@codemirror/view';
import { effect } from '@preact/signals';
import { query } from '../state/place.ts';
import type { Refusal } from '../state/server.ts';
import { complete, cypher } from './cypher.ts';
import { answer, history, run } from './run.ts';

/** Underlines the word at the place that an error names, or the last character if the text ended early. */
function diagnosticsOf({ line, column = 1, message }: Refusal, doc: Text): Diagnostic[] {
  if (line === undefined || line > doc.lines) return [];
  const at = Math.min(doc.line(line).from + column - 1, doc.toString().trimEnd().length - 1);
  const from = Math.max(at, 0);
  const length = /^\w+/.exec(doc.sliceString(from))?.[0].length ?? 1;
  return [{ from, to: Math.min(from + length, doc.length), severity: 'error', message }];
}

/** Left to type over coloured text, a browser makes inline styles, which the page's policy refuses. */
const overtyping = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    if (inputType !== 'insertText' || data === null || view.state.selection.main.empty)
      return false;
    view.dispatch(view.state.replaceSelection(data), { userEvent: 'input.type' });
    return true;
  },
});

/** The one editor. It outlives its panel, so that a draft survives a look at another. */
export class Editor {
  readonly view = new EditorView({
    extensions: [
      EditorView.cspNonce.of(document.querySelector('script')?.nonce ?? ''),
      EditorView.contentAttributes.of({ 'aria-label': 'Cypher query', tabindex: '0' }),
      EditorView.lineWrapping,
      keymap.of([
        { key: 'Mod-Enter', run: () => this.run() },
        { key: 'Mod-ArrowUp', run: () => this.#recall(1) },
        { key: 'Mod-ArrowDown', run: () => this.#recall(-1) },
        { key: 'Tab', run: acceptCompletion },
        ...defaultKeymap,
        ...historyKeymap,
      ]),
      placeholder('MATCH (n) RETURN n LIMIT 25'),
      autocompletion({ override: [complete], icons: false }),
      closeBrackets(),
      bracketMatching(),
      undoing(),
      overtyping,
      cypher,
    ],
  });

  constructor() {
    effect(() => {
      if (query.value !== '') this.text = query.value;
    });
    effect(() => {
      const { state } = this.view;
      const refusal = answer.value?.refusal;
      const applies = refusal !== undefined && this.text === query.peek();
      this.view.dispatch(setDiagnostics(state, applies ? diagnosticsOf(refusal, state.doc) : []));
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  set text(given: string) {
    if (given === this.text) return;
    const { state } = this.view;
    const insert = state.toText(given);
    const changes = { from: 0, to: state.doc.length, insert };
    this.view.dispatch({ changes, selection: { anchor: insert.length } });
  }

  run(): boolean {
    run(this.text);
    return true;
  }

  #recall(older: 1 | -1): boolean {
    this.text = history.value[history.value.indexOf(this.text) + older] ?? this.text;
    return true;
  }
}
