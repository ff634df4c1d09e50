import type { Bus } from '../../bus/index.ts';
import { defineMethod, type Method } from '../rpc/method.ts';
import { count, MAX_WAIT_MS, payload, text } from './bus-shapes.ts';

const content = { data: payload.nonoptional(), headers: payload.optional() };
const waitMs = count.max(MAX_WAIT_MS);

export function requestMethods({ requests }: Bus): Method[] {
  function outcome(id: string) {
    const request = requests.poll(id);
    if (!request?.reply) {
      const state = request ? requests.stateOf(request) : 'unknown';
      return { replied: false, [state]: true, state };
    }
    const { data, headers, repliedAtMs } = request.reply;
    return { replied: true, data, headers, replied_at_ms: repliedAtMs };
  }

  return [
    defineMethod({
      name: 'request',
      description: 'Publish an event that expects one reply',
      access: 'write',
      params: { topic: text, ...content, timeout_ms: waitMs.default(5000) },
      run({ topic, data, headers, timeout_ms }) {
        const { id, replyTopic, sequence, deadlineMs } = requests.send(
          topic,
          data,
          headers,
          timeout_ms,
        );
        return {
          correlation_id: id,
          reply_topic: replyTopic,
          request_seq: sequence,
          deadline_ms: deadlineMs,
        };
      },
    }),
    defineMethod({
      name: 'reply',
      description: 'Answer a request',
      access: 'write',
      fireAndForget: true,
      params: { correlation_id: text, ...content },
      run({ correlation_id, data, headers }) {
        requests.reply(correlation_id, data, headers);
        return { replied: true, reply_seq: 1 };
      },
    }),
    defineMethod({
      name: 'poll_reply',
      description: 'Fetch the reply to a request, waiting up to `wait_ms` for it',
      access: 'read',
      params: { correlation_id: text, wait_ms: waitMs.default(0) },
      run: ({ correlation_id: id, wait_ms }, { signal }) =>
        wait_ms === 0 ? outcome(id) : requests.settled(id, wait_ms, signal).then(() => outcome(id)),
    }),
    defineMethod({
      name: 'cancel_request',
      description: 'Stop waiting for a reply',
      access: 'write',
      params: { correlation_id: text },
      run: ({ correlation_id }) => ({ cancelled: requests.forget(correlation_id) }),
    }),
    defineMethod({
      name: 'sweep_expired_requests',
      description: 'Forget the requests that had no reply by their deadline',
      access: 'write',
      params: { now_ms: count.nullish() },
      run({ now_ms }) {
        const ids = requests.sweep(now_ms ?? Date.now());
        return { swept: ids.length, correlation_ids: ids };
      },
    }),
    defineMethod({
      name: 'pending_requests',
      description: 'List the requests that have no reply',
      access: 'read',
      params: {},
      run: () => ({
        pending: requests
          .list()
          .filter(({ reply }) => !reply)
          .map((request) => ({
            correlation_id: request.id,
            request_topic: request.topic,
            reply_topic: request.replyTopic,
            created_at_ms: request.createdAtMs,
            deadline_ms: request.deadlineMs,
            state: requests.stateOf(request),
          })),
      }),
    }),
  ];
}
