import { computed, useSignal } from '@preact/signals';
import { IconButton } from '../controls.tsx';
import { counted } from '../format.ts';
import { shown } from '../state/feed.ts';
import { isLive, link } from '../state/place.ts';
import { connection } from '../state/server.ts';
import { toggleTheme } from '../theme.ts';
import { WorldPicker } from './worlds.tsx';

const COPIED_MS = 1500;
const STATES = {
  connecting: 'Connecting',
  connected: 'Connected',
  lost: 'Disconnected',
  unauthorised: 'Not signed in',
};

const size = computed(() => {
  const scene = shown.value?.scene;
  if (scene === undefined) return '';
  const sizes = `${counted(scene.nodeCount, 'node')} · ${counted(scene.linkCount, 'relationship')}`;
  return isLive.value ? sizes : `${sizes} at this moment`;
});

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
