import { spawnSync } from 'node:child_process';
import { KafkaNode } from './kafka-node.ts';

export interface Broker {
  /** `host:port`, with commas between several. */
  readonly address: string;
  stop(): Promise<void>;
}

export function hasDockerEngine(): boolean {
  return spawnSync('docker', ['info'], { timeout: 10_000 }).status === 0;
}

/** `KAFKA_BROKERS` if set; else a container where a Docker engine answers; else a Java process. */
export async function startBroker(): Promise<Broker> {
  const given = process.env.KAFKA_BROKERS;
  if (given) return { address: given, stop: async () => {} };
  if (hasDockerEngine()) {
    const { KafkaContainer } = await import('@testcontainers/kafka');
    const container = await new KafkaContainer('confluentinc/cp-kafka:8.0.0').withKraft().start();
    return {
      address: `${container.getHost()}:${container.getMappedPort(9093)}`,
      stop: async () => void (await container.stop()),
    };
  }
  const node = await KafkaNode.start();
  return { address: node.address(), stop: () => node.stop() };
}
