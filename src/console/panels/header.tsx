import { batch, computed, useSignal } from '@preact/signals';
import { IconButton } from '../controls.tsx';
import { counted } from '../format.ts';
import { shown } from '../state/feed.ts';
import type { Following } from '../state/follower.ts';
import { baseline, isLive, link, selection, world } from '../state/place.ts';
import { ask, connection, token } from '../state/server.ts';
import { toggleTheme } from '../theme.ts';
import { goLive, timeline } from '../timeline/transport.ts';
import { useAnswer } from './answer.ts';

const COPIED_MS = 1500;
const STATES = {
  connecting: 'Connecting',
  connected: 'Connected',
  lost: 'Disconnected',
  unauthorised: 'Not signed in',
};

const WORLDS: Following<string[]> = {
  question() {
    void token.value;
    return (signal) => ask('worlds', { world: undefined }, { signal });
  },
  restMs: 5000,
  polls: true,
};

const worldName = computed(() => world.value ?? timeline.value?.value?.world);
const size = computed(() => {
  const scene = shown.value?.scene;
  if (scene === undefined) return '';
  const sizes = `${counted(scene.nodeCount, 'node')} · ${counted(scene.linkCount, 'relationship')}`;
  return isLive.value ? sizes : `${sizes} at this moment`;
});

function enter(name: string): void {
  batch(() => {
    world.value = name;
    selection.value = undefined;
    baseline.value = undefined;
    goLive();
  });
}

function WorldPicker() {
  const { value: known = [] } = useAnswer(WORLDS);
  const names = [...new Set([...known, worldName.value ?? []].flat())].sort();
  if (names.length < 2) return null;
  return (
    <label class="check">
      World
      <select value={worldName.value} onChange={(event) => enter(event.currentTarget.value)}>
        {names.map((name) => (
          <option key={name} value={name}>
            {name}
          </option>
        ))}
      </select>
    </label>
  );
}

/** A page that is not served securely has no clipboard, but its address bar holds the same link. */
function CopyLink() {
  const isCopied = useSignal(false);
  if (!isSecureContext) return null;
  async function copy(): Promise<void> {
    await navigator.clipboard.writeText(link());
    isCopied.value = true;
    setTimeout(() => {
      isCopied.value = false;
    }, COPIED_MS);
  }
  return <IconButton icon={isCopied.value ? 'done' : 'link'} label="Copy a link" onClick={copy} />;
}

export function Header() {
  return (
    <header>
      <h1>
        <img src="assets/console.svg" alt="" /> Orrery
      </h1>
      <WorldPicker />
      <p class="size quiet">{size}</p>
      <p class={`connection ${connection.value}`} role="status">
        {STATES[connection.value]}
      </p>
      <CopyLink />
      <IconButton icon="theme" label="Switch between light and dark" onClick={toggleTheme} />
    </header>
  );
}
