import { useLayoutEffect, useRef } from 'preact/hooks';
import { Check } from '../controls.tsx';
import { clipped } from '../format.ts';
import { query, queryIsLive } from '../state/place.ts';
import { Editor } from './editor.ts';
import { Results } from './results.tsx';
import { history, run } from './run.ts';

const STARTERS = {
  'Who is related to what': 'MATCH (a)-[r]->(b) RETURN a, r, b LIMIT 100',
  'What is least certain':
    'MATCH (n) WHERE n._confidence IS NOT NULL\nRETURN n, n._confidence AS confidence\nORDER BY confidence LIMIT 5',
  'What the world holds': 'CALL db.schema()',
  'How a query runs': 'PROFILE MATCH (a)-->(b) RETURN b.id, count(a)',
};
const MODIFIER = /Mac|iP/.test(navigator.platform) ? '⌘' : 'Ctrl';

let made: Editor | undefined;

export function editor(): Editor {
  made ??= new Editor();
  return made;
}

function Starters() {
  return (
    <section>
      <h3>Try</h3>
      <ul class="starters">
        {Object.entries(STARTERS).map(([name, text]) => (
          <li key={name}>
            <button type="button" onClick={() => run(text)}>
              {name} <code>{text}</code>
            </button>
          </li>
        ))}
      </ul>
    </section>
  );
}

export function QueryPanel() {
  const frame = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => frame.current?.append(editor().view.dom), []);
  return (
    <div class="panel query">
      <div class="editor" ref={frame} />
      <div class="toolbar">
        <button type="button" class="primary" onClick={() => editor().run()}>
          Run <kbd>{MODIFIER} ↵</kbd>
        </button>
        <Check of={queryIsLive}>Live query</Check>
        <select
          aria-label="History"
          disabled={history.value.length === 0}
          onChange={({ currentTarget: list }) => {
            editor().text = list.value;
            list.value = '';
          }}
        >
          <option value="" hidden>
            History
          </option>
          {history.value.map((text) => (
            <option key={text} value={text}>
              {clipped(text, 70)}
            </option>
          ))}
        </select>
      </div>
      {query.value === '' ? <Starters /> : <Results />}
    </div>
  );
}
