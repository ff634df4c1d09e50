import { useSignal } from '@preact/signals';
import { useEffect } from 'preact/hooks';
import { askedMoment } from '../state/feed.ts';
import { type Following, follow } from '../state/follower.ts';
import { type Moment, moment } from '../state/place.ts';
import { ask, type Outcome } from '../state/server.ts';

/** An answer keeps its moment, so that it is never shown under the name of the next. */
export type Dated<T> = T & { readonly at: Moment | undefined };

export async function askAtMoment<T>(
  question: string,
  params: object,
  signal: AbortSignal,
): Promise<Outcome<Dated<T>>> {
  const asked = askedMoment.value;
  const at = moment.value && { ...moment.value, at: asked.time ?? moment.value.at };
  const { value, refusal } = await ask<T>(question, { ...params, ...asked }, { signal });
  return refusal ? { refusal } : { value: { ...value, at } };
}

/** Follows a question for as long as a component is on the page. */
export function useAnswer<T>(following: Following<T>): Partial<Outcome<T>> {
  const answer = useSignal<Outcome<T> | undefined>(undefined);
  useEffect(() => follow(answer, following), [answer, following]);
  return answer.value ?? {};
}
