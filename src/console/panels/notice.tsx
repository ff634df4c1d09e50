import { computed } from '@preact/signals';
import type { ComponentChildren } from 'preact';
import { counted } from '../format.ts';
import { sceneRefusal, shown } from '../state/feed.ts';
import { isLive, world } from '../state/place.ts';
import { connection, signIn, token } from '../state/server.ts';
import { goLive } from '../timeline/transport.ts';
import { enterWorld, otherWorlds } from './worlds.tsx';

const OFFERED_WORLDS = 6;

const contents = computed(() => {
  if (shown.value === undefined) return 'unknown';
  return shown.value.scene.nodeCount === 0 ? 'empty' : 'some';
});

function Card({ title, children }: { title: string; children?: ComponentChildren }) {
  return (
    <div class="notice card">
      <h2>{title}</h2>
      {children}
    </div>
  );
}

function SignIn() {
  return (
    <Card title={token.value ? 'That token was refused' : 'This server needs a token'}>
      <p>
        Enter one from its <code>ORRERY_TOKEN</code>, <code>ORRERY_READ_TOKEN</code> or{' '}
        <code>--token-file</code>. It is kept for this tab only.
      </p>
      <form
        class="toolbar"
        onSubmit={(event) => {
          event.preventDefault();
          signIn(String(new FormData(event.currentTarget).get('token')).trim());
        }}
      >
        <input type="password" name="token" aria-label="Token" pattern="\s*[!-~]+\s*" required />
        <button type="submit" class="primary">
          Sign in
        </button>
      </form>
    </Card>
  );
}

/** In a fleet the page opens on the default world, which is seldom one of those that are fed. */
function OtherWorlds() {
  const names = otherWorlds.value;
  if (names.length === 0) return null;
  return (
    <>
      <p>
        There {names.length === 1 ? 'is' : 'are'} {counted(names.length, 'other world')}. Choose one
        here, or with the World picker at the top.
      </p>
      <div class="filters">
        {names.slice(0, OFFERED_WORLDS).map((name) => (
          <button key={name} type="button" class="chip" onClick={() => enterWorld(name)}>
            <span>{name}</span>
          </button>
        ))}
      </div>
    </>
  );
}

function startOver(): void {
  if (sceneRefusal.value?.code === 'WORLD_NOT_FOUND') world.value = undefined;
  goLive();
}

/** What stands between the viewer and the map, and what to do about it. */
export function Notice() {
  const refusal = sceneRefusal.value;
  if (connection.value === 'unauthorised') return <SignIn />;
  if (connection.value === 'lost') {
    return (
      <Card title="The server is not answering">
        <p>Check that it is running. The page tries again every second, and keeps your place.</p>
      </Card>
    );
  }
  if (refusal?.code === 'WORLD_NOT_FOUND' && otherWorlds.value.length > 0) {
    return (
      <Card title="Choose a world">
        <p>{refusal.message}</p>
        <OtherWorlds />
      </Card>
    );
  }
  if (refusal) {
    return (
      <Card title="This cannot be shown">
        <p>{refusal.message}</p>
        <button type="button" class="primary" onClick={startOver}>
          Show the present
        </button>
      </Card>
    );
  }
  if (contents.value === 'unknown') return <Card title="Loading the world…" />;
  if (contents.value === 'some') return null;
  if (!isLive.value) {
    return (
      <Card title="Nothing exists at this moment">
        <p>Press Play, or move along the timeline.</p>
      </Card>
    );
  }
  return (
    <Card title="This world is empty">
      <OtherWorlds />
      <p>
        Entities appear as soon as they are reported. Send rows to <code>POST /v1/observe</code>, or
        load a file into this data directory:
      </p>
      <pre>{'orrery simulate venue.jsonl\norrery ingest venue.jsonl --data-dir DIR'}</pre>
    </Card>
  );
}
