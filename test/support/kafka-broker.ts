import { KafkaNode } from './kafka-node.ts';
import { hasDockerEngine } from './needs.ts';

export interface Broker {
  /** `host:port`, with commas between several. */
  readonly address: string;
  stop(): Promise<void>;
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
