import { batch, computed, signal } from '@preact/signals';
import { follow } from '../state/follower.ts';
import { baseline, selection, world } from '../state/place.ts';
import { type Outcome, request, token } from '../state/server.ts';
import { goLive, timeline } from '../timeline/transport.ts';

const listed = signal<Outcome<string[]> | undefined>(undefined);
/** Undefined while the server's default world has not answered, or does not exist. */
const worldName = computed(() => world.value ?? timeline.value?.value?.world);

export const otherWorlds = computed(() => {
  const isSettled = worldName.value !== undefined || timeline.value !== undefined;
  return (listed.value?.value ?? []).filter((name) => isSettled && name !== worldName.value);
});

export function followWorlds(): void {
  follow(listed, {
    question() {
      void token.value;
      return (signal) => request('console/worlds', { signal });
    },
    restMs: 5000,
    polls: () => true,
  });
}

export function enterWorld(name: string): void {
  batch(() => {
    world.value = name;
    selection.value = undefined;
    baseline.value = undefined;
    goLive();
  });
}

export function WorldPicker() {
  if (otherWorlds.value.length === 0) return null;
  const names = otherWorlds.value.concat(worldName.value ?? []).sort();
  return (
    <label class="check">
      World
      <select
        value={worldName.value ?? ''}
        onChange={(event) => enterWorld(event.currentTarget.value)}
      >
        {worldName.value === undefined && (
          <option value="" hidden>
            Choose…
          </option>
        )}
        {names.map((name) => (
          <option key={name} value={name}>
            {name}
          </option>
        ))}
      </select>
    </label>
  );
}
