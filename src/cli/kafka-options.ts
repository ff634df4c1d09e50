import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import type { KafkaConnection, PublisherOptions } from '../ingest/index.ts';
import { invalidOption, type OptionTable, type OptionValues } from './options.ts';

/** How every command reaches Kafka. */
export const KAFKA_OPTIONS = {
  brokers: { type: 'text', value: 'HOST:PORT', description: 'Kafka brokers, with commas between' },
  tls: { type: 'flag', description: 'Connect with TLS; any --tls-* option implies it' },
  tlsCa: { type: 'text', value: 'FILE', description: 'Trust these authorities (PEM) only' },
  tlsCert: { type: 'text', value: 'FILE', description: "The client's certificate (PEM)" },
  tlsKey: { type: 'text', value: 'FILE', description: "The client's private key (PEM)" },
  sasl: {
    type: 'text',
    choices: ['plain', 'scram-sha-256', 'scram-sha-512'],
    description: 'Log in to Kafka by this mechanism',
  },
  saslUsername: { type: 'text', value: 'NAME', description: 'The name to log in with' },
  saslPassword: {
    type: 'text',
    value: 'TEXT',
    description: 'Its password; ORRERY_SASL_PASSWORD keeps it off the command line',
  },
} as const satisfies OptionTable;

/** For commands that write to a topic. */
export const PUBLISH_OPTIONS = {
  topic: { type: 'text', value: 'NAME', description: 'The topic to write to; created if missing' },
  partitions: {
    type: 'integer',
    min: 1,
    max: 10_000,
    description: "Partitions of a new topic; by default the broker's setting",
  },
  compression: {
    type: 'text',
    choices: ['none', 'gzip'],
    default: 'none',
    description: 'How to compress records',
  },
  ...KAFKA_OPTIONS,
} as const satisfies OptionTable;

/** As a broker's own settings write its address. `SSL://` is not dropped, since it asks for --tls. */
const PLAIN_LISTENER = /^PLAINTEXT:\/\//i;

type KafkaFlags = OptionValues<typeof KAFKA_OPTIONS>;

/** The names in one or more comma-separated lists. */
export function namesIn(lists: readonly string[]): string[] {
  return lists.flatMap((list) => list.split(',').map((name) => name.trim())).filter(Boolean);
}

export function connectionOf(flags: KafkaFlags): KafkaConnection {
  const brokers = namesIn([flags.brokers ?? '']).map((name) => name.replace(PLAIN_LISTENER, ''));
  if (brokers.length === 0) {
    throw invalidOption('--brokers', '--brokers is required', 'Pass it as localhost:9092, say.');
  }
  for (const broker of brokers) checkAddress(broker);
  return { brokers, tls: tlsOf(flags), sasl: saslOf(flags) };
}

export function publisherOptionsOf(flags: OptionValues<typeof PUBLISH_OPTIONS>): PublisherOptions {
  const { topic, partitions, compression } = flags;
  const connection = connectionOf(flags);
  if (!topic) throw invalidOption('--topic', '--topic is required');
  return { ...connection, topic, partitions, compression };
}

function checkAddress(broker: string): void {
  const port = Number(/^[^\s:/]+:(\d+)$/.exec(broker)?.[1]);
  if (port >= 1 && port <= 65_535) return;
  throw invalidOption(
    '--brokers',
    `'${broker}' is not the address of a broker`,
    'Write host:port, such as localhost:9092, with commas between several.',
  );
}

function tlsOf({ tls, tlsCa, tlsCert, tlsKey }: KafkaFlags): KafkaConnection['tls'] {
  if ((tlsCert === undefined) !== (tlsKey === undefined)) {
    throw invalidOption('--tls-cert', '--tls-cert and --tls-key go together');
  }
  if (tlsCa === undefined && tlsCert === undefined) return tls;
  const pems = {
    ca: readPem('--tls-ca', tlsCa),
    cert: readPem('--tls-cert', tlsCert),
    key: readPem('--tls-key', tlsKey),
  };
  try {
    createSecureContext(pems);
    return pems;
  } catch (error) {
    const message = `--tls-cert and --tls-key cannot be used: ${(error as Error).message}`;
    throw invalidOption('--tls-key', message, 'Pass a certificate and its unencrypted key.');
  }
}

function readPem(flag: string, path: string | undefined): string | undefined {
  if (path === undefined) return undefined;
  const text = readFileSync(path, 'utf8');
  if (text.includes('-----BEGIN ')) return text;
  throw invalidOption(flag, `${flag} ${path} is not a PEM file`, 'Convert it with openssl.');
}

function saslOf(flags: KafkaFlags): KafkaConnection['sasl'] {
  const { sasl: mechanism, saslUsername: username, saslPassword: password } = flags;
  if (mechanism === undefined && username === undefined) return undefined;
  if (mechanism && username && password) return { mechanism, username, password };
  throw invalidOption(
    '--sasl',
    '--sasl, --sasl-username and a password go together',
    'Put the password in ORRERY_SASL_PASSWORD.',
  );
}
