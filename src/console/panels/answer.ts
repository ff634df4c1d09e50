import { useSignal } from '@preact/signals';
import { useEffect } from 'preact/hooks';
import { type Following, follow } from '../state/follower.ts';
import type { Outcome } from '../state/server.ts';

/** Follows a question for as long as a component is on the page. */
export function useAnswer<T>(following: Following<T>): Partial<Outcome<T>> {
  const answer = useSignal<Outcome<T> | undefined>(undefined);
  useEffect(() => follow(answer, following), [answer, following]);
  return answer.value ?? {};
}
