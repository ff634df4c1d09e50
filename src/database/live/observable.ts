import { createRequire } from 'node:module';
import type * as Rx from 'rxjs';
import type { Parameters } from '../queries/execution.ts';
import type { Session } from '../queries/session.ts';
import type { ViewDelta } from './deliveries.ts';
import type { LiveSource } from './live.ts';

/** Each observer is a subscription of its own. RxJS is loaded on first use. */
export function observeQuery(
  session: Session,
  source: LiveSource,
  params: Parameters | undefined,
): Rx.Observable<ViewDelta> {
  const { Observable }: typeof Rx = createRequire(import.meta.url)('rxjs');
  return new Observable((observer) => {
    const { cancel } = session.live.subscribe(source, (delta) => observer.next(delta), {
      params,
      onError: (error) => observer.error(error),
      onClose: () => observer.complete(),
    });
    return cancel;
  });
}
