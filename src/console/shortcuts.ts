import { editor } from './query/query.tsx';
import { selection, TABS, tab } from './state/place.ts';
import { toggleComparison } from './timeline/timeline.tsx';
import { goLive, step, togglePlay } from './timeline/transport.ts';

const SHORTCUTS: Partial<Record<string, () => void>> = {
  ' ': togglePlay,
  ',': () => step('back'),
  '.': () => step('on'),
  l: goLive,
  c: toggleComparison,
  '/'() {
    tab.value = 'query';
    requestAnimationFrame(() => editor().view.focus());
  },
  Escape() {
    selection.value = undefined;
  },
};

/** Keys that work anywhere but in a field. The digits choose a panel. */
export function onShortcut(event: KeyboardEvent): void {
  const target = event.target as HTMLElement;
  const isTyping = target.closest('input:not([type=checkbox]), select, .cm-editor');
  const isPressing = event.key === ' ' && target.closest('button, summary, input');
  if (isTyping || isPressing || event.ctrlKey || event.metaKey || event.altKey) return;
  const action = SHORTCUTS[event.key];
  if (action) event.preventDefault();
  action?.();
  tab.value = TABS[Number(event.key) - 1] ?? tab.value;
}
