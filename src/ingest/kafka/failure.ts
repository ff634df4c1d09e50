import { OrreryError } from '../../core/index.ts';
import type { KafkaConnection } from './cluster.ts';

interface Cause extends Error {
  readonly type?: string;
  readonly code?: string | number;
  readonly retriable?: boolean;
  readonly broker?: string;
  readonly errors?: readonly unknown[];
}

/** kafkajs wraps an error once for each of its retry loops. */
export function rootCause(error: unknown): Cause {
  let root: Cause = error instanceof Error ? error : new Error(String(error));
  for (let depth = 0; depth < 8 && !(root instanceof OrreryError); depth++) {
    const inner = root.cause ?? root.errors?.[0];
    if (!(inner instanceof Error)) break;
    root = inner;
  }
  return root;
}

/** Those whose names sort nearest to a missing one's. */
const TOPICS_LISTED = 10;

export function topicNotFound(
  topic: string,
  { brokers }: KafkaConnection,
  others: readonly string[] = [],
): OrreryError {
  const known = others.filter((name) => !name.startsWith('__'));
  const sorted = [...known, topic].sort();
  const first = Math.max(0, sorted.indexOf(topic) - TOPICS_LISTED / 2);
  const near = sorted.slice(first, first + TOPICS_LISTED + 1).filter((name) => name !== topic);
  const listed = near.length > 0 ? `Its topics include ${near.join(', ')}. ` : '';
  return new OrreryError('TOPIC_NOT_FOUND', `Kafka at ${brokers.join()} has no topic '${topic}'`, {
    field: '--topic',
    suggestion: `${listed}Check the name, or create the topic; \`orrery produce\` does so.`,
  });
}

export function partitionsChanged(topic: string, found: number, wanted: number): OrreryError {
  const message = `Topic '${topic}' has ${found} partitions, but the fleet has ${wanted}`;
  return new OrreryError('INVALID_OPTION', message, {
    field: '--topic',
    suggestion: `Keys would move between partitions. Use a topic of ${wanted}, or a new --group.`,
  });
}

/** Says what went wrong with Kafka. BROKER_UNREACHABLE is the one outcome that waiting may mend. */
export function explainFailure(error: unknown, connection: KafkaConnection): OrreryError {
  const cause = rootCause(error);
  if (cause instanceof OrreryError) return cause;
  const where = `Kafka at ${cause.broker ?? connection.brokers.join()}`;
  const detail = cause.message.replace(/^Connection error: /, '').trim() || String(cause.code);
  const refused = (what: string, suggestion?: string) =>
    new OrreryError('BROKER_REFUSED', `${where} ${what}: ${detail}`, { cause, suggestion });

  if (/SASL/.test(`${cause.name} ${cause.type}`)) {
    return refused('refused the login', 'Check --sasl, --sasl-username and the password.');
  }
  if (/CERT|SELF_SIGNED|UNABLE_TO_|^ERR_(SSL|TLS)_/.test(String(cause.code))) {
    return refused('failed the TLS handshake', 'Check --tls-ca, --tls-cert and --tls-key.');
  }
  if (cause.type?.endsWith('AUTHORIZATION_FAILED')) return refused('denied access');
  if (cause.type === 'INVALID_TOPIC_EXCEPTION') {
    return new OrreryError('INVALID_OPTION', `${where} does not allow that name for a topic`, {
      field: '--topic',
      suggestion: 'Use up to 249 letters, digits, dots, dashes and underscores.',
    });
  }
  if (cause.type !== undefined && !cause.retriable) {
    return refused('refused the request', "See the broker's log and the topic's settings.");
  }
  if (!cause.name.startsWith('KafkaJS')) {
    return new OrreryError('INGEST_FAILED', `${where} could not be read: ${detail}`, { cause });
  }
  return new OrreryError('BROKER_UNREACHABLE', `Cannot reach ${where}: ${detail}`, {
    cause,
    suggestion: unreachableAdvice(cause, connection),
  });
}

/** What a group or transaction is refused for that only a change of settings can mend. */
const LASTING =
  /AUTHORIZATION|SASL|TOO_LARGE|^INVALID_(RECORD|GROUP_ID|(SESSION|TRANSACTION)_TIMEOUT)|^INCONSISTENT_GROUP/;

/** As {@link explainFailure}, but being fenced and the like are UNAVAILABLE: start a new session. */
export function explainSessionFailure(error: unknown, connection: KafkaConnection): OrreryError {
  const failure = explainFailure(error, connection);
  const { type, code } = rootCause(error);
  if (failure.code !== 'BROKER_REFUSED' || type === undefined || LASTING.test(type)) return failure;
  return new OrreryError('UNAVAILABLE', `${failure.message} (${type}, ${code})`, { cause: error });
}

function unreachableAdvice(cause: Cause, { brokers }: KafkaConnection): string | undefined {
  if (cause.name === 'KafkaJSConnectionClosedError' || cause.code === 'ECONNRESET') {
    return 'It hung up. Check that this port is Kafka, and that --tls and --sasl suit its listener.';
  }
  if (cause.broker !== undefined && !brokers.includes(cause.broker)) {
    return "The cluster gave this address for a broker: check that broker's advertised.listeners.";
  }
  return undefined;
}
