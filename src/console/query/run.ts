import { batch, computed, signal } from '@preact/signals';
import type { ConsoleProtocol as Protocol } from '../../server/index.ts';
import { askedMoment, shown } from '../state/feed.ts';
import { follow } from '../state/follower.ts';
import { isLive, query, queryIsLive, world } from '../state/place.ts';
import { ask, type Outcome } from '../state/server.ts';
import { recall, remember } from '../state/storage.ts';
import { elementsIn } from './elements.ts';

const MAX_HISTORY = 50;

export const answer = signal<Outcome<Protocol.Answer> | undefined>(undefined);
/** Newest first. */
export const history = signal(recall<string[]>('history') ?? []);
export const resultView = signal<'table' | 'graph' | 'map'>('table');
const runs = signal(0);
/** Someone has just pressed Run. A link, a retry or a live query never writes. */
let mayWrite = false;

export const found = computed(() =>
  elementsIn(answer.value?.value?.rows ?? [], shown.peek()?.scene),
);

/** The nodes returned; for a result without any, the entities whose ids it holds. */
export const highlighted = computed(() => {
  if (resultView.value !== 'map' || !answer.value?.value) return undefined;
  const { scene, texts } = found.value;
  if (scene.entities.size > 0) return new Set(scene.entities.keys());
  const all = [...(shown.peek()?.scene.entities.values() ?? [])].map(({ identity }) => identity);
  return new Set(all.filter(({ id }) => id !== undefined && texts.has(id)).map(({ node }) => node));
});

/** Running nothing cancels what is under way, and clears the result. */
export function run(text: string): void {
  const isBlank = text.trim() === '';
  mayWrite = !isBlank;
  batch(() => {
    query.value = isBlank ? '' : text;
    runs.value++;
  });
  if (isBlank) return;
  history.value = [text, ...history.value.filter((each) => each !== text)].slice(0, MAX_HISTORY);
  remember('history', history.value);
}

export function followQuery(): void {
  follow(answer, {
    question() {
      const [body] = [query.value, world.value, runs.value];
      if (body === '') return undefined;
      let written: Outcome<Protocol.Answer> | undefined;
      return async (signal) => {
        const params = { ...askedMoment.value, write: mayWrite ? 1 : undefined };
        mayWrite = false;
        const outcome = written ?? (await ask<Protocol.Answer>('query', params, { signal, body }));
        if (outcome.value?.mutating) written = outcome;
        return outcome;
      };
    },
    staleOn: () => (isLive.value ? queryIsLive.value && shown.value : askedMoment.value),
    restMs: 150,
  });
}
