import { OrreryError } from '../core/index.ts';

function notSynchronous(): OrreryError {
  return new OrreryError('INVALID_ARGUMENT', 'A transaction takes a synchronous function', {
    suggestion: 'Await what you need first, then run the writes in one synchronous function.',
  });
}

/**
 * Calls the function given to `transaction`. What an asynchronous one wrote after its first wait would
 * commit alone, so it is refused; and if that shows only in what it returns, its handle stops working.
 */
export function runBody<Handle extends object, T>(target: Handle, body: (handle: Handle) => T): T {
  if (typeof body !== 'function' || body.constructor.name === 'AsyncFunction') {
    throw notSynchronous();
  }
  let isRefused = false;
  const handle = new Proxy(target, {
    get(_, key) {
      if (isRefused) throw notSynchronous();
      const member = target[key as keyof Handle];
      return typeof member === 'function' ? member.bind(target) : member;
    },
  });
  const result = body(handle);
  if (!(result instanceof Promise)) return result;
  isRefused = true;
  // The caller hears of it now, and need not hear again when the rest fails.
  result.catch(() => {});
  throw notSynchronous();
}
