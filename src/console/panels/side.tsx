import type { TargetedKeyboardEvent } from 'preact';
import { Inspector } from '../inspector/inspector.tsx';
import { QueryPanel } from '../query/query.tsx';
import { TABS, type Tab, tab } from '../state/place.ts';
import { ComparePanel } from './compare.tsx';
import { HealthPanel } from './health.tsx';

const PANELS = {
  inspector: ['Inspector', Inspector],
  query: ['Query', QueryPanel],
  compare: ['Compare', ComparePanel],
  health: ['Health', HealthPanel],
} as const;

function open(name: Tab): void {
  tab.value = name;
  document.getElementById(`tab-${name}`)?.focus();
}

function turn({ key }: TargetedKeyboardEvent<HTMLElement>): void {
  const by = { ArrowLeft: TABS.length - 1, ArrowRight: 1 }[key];
  if (by) open(TABS[(TABS.indexOf(tab.value) + by) % TABS.length]);
}

export function Side() {
  const [, Panel] = PANELS[tab.value];
  return (
    <div class={`side ${tab.value}-open`}>
      <div role="tablist" aria-label="Panels">
        {TABS.map((name) => (
          <button
            key={name}
            id={`tab-${name}`}
            type="button"
            role="tab"
            aria-selected={name === tab.value}
            tabIndex={name === tab.value ? 0 : -1}
            onClick={() => open(name)}
            onKeyDown={turn}
          >
            {PANELS[name][0]}
          </button>
        ))}
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <div key={tab.value} role="tabpanel" aria-labelledby={`tab-${tab.value}`} tabIndex={0}>
        <Panel />
      </div>
    </div>
  );
}
