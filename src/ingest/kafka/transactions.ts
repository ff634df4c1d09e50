import type { Cluster } from 'kafkajs';
import { OrreryError } from '../../core/index.ts';
import { type Client, createClient, kafkajsInternal } from './client.ts';
import { type KafkaConnection, partitionName, type TopicPartition } from './cluster.ts';
import { findCoordinator, whenFree } from './coordinator.ts';
import { explainSessionFailure } from './failure.ts';
import { clusterOf } from './kafkajs-cluster.ts';
import { type Producer, SINGLE_RECORD_OVERHEAD, transactionalBatch } from './record-batch.ts';

const TRANSACTION_TIMEOUT_MS = 60_000;
const REPLICATION_TIMEOUT_MS = 25_000;

export interface TransactionOptions extends KafkaConnection, TopicPartition {
  readonly transactionalId: string;
  /** The topic's `max.message.bytes`. */
  readonly maxMessageBytes: number;
  /** A partition of another topic, to which a commit can add messages. */
  readonly side: TopicPartition;
}

export interface SideMessage {
  readonly key: string;
  readonly value: string;
}

/** How far a consumer group has read a partition. */
export interface GroupOffset extends TopicPartition {
  readonly group: string;
  readonly offset: number;
}

/** The parts of kafkajs's broker that its types leave out. */
interface RawBroker {
  initProducerId(fields: object): Promise<Producer>;
  addPartitionsToTxn(fields: object): Promise<unknown>;
  addOffsetsToTxn(fields: object): Promise<unknown>;
  txnOffsetCommit(fields: object): Promise<unknown>;
  endTxn(fields: object): Promise<unknown>;
  produce(fields: object): Promise<unknown>;
  readonly connectionPool: {
    send(exchange: object): Promise<{ topics: { partitions: { baseOffset: string }[] }[] }>;
  };
}

interface Encoder {
  writeString(text: string): Encoder;
  writeInt16(value: number): Encoder;
  writeInt32(value: number): Encoder;
  writeBytes(bytes: Buffer): Encoder;
}

/**
 * The only writer of one partition. After any error nobody knows whether the transaction committed:
 * close it, and read the partition under a new one.
 */
export class TransactionWriter {
  readonly #client: Client;
  readonly #cluster: Cluster;
  #producer!: Producer & { readonly transactionalId: string };
  #coordinator!: RawBroker;
  #groupCoordinator: RawBroker | undefined;
  #leader!: RawBroker;
  #sequence = 0;
  #sideLeader: RawBroker | undefined;
  #sideSequence = 0;

  constructor(private readonly options: TransactionOptions) {
    this.#client = createClient(options);
    this.#cluster = clusterOf(this.#client.kafka);
  }

  /** Resolves once every earlier writer is shut out, and its last transaction is settled. */
  fence(): Promise<void> {
    const { transactionalId } = this.options;
    return this.#explained(async () => {
      await this.#cluster.connect();
      this.#leader = await this.#leaderOf(this.options);
      this.#coordinator = await findCoordinator(this.#cluster, 'transaction', transactionalId);
      const asked = { transactionalId, transactionTimeout: TRANSACTION_TIMEOUT_MS };
      const { producerId, producerEpoch } = await whenFree(() =>
        this.#coordinator.initProducerId(asked),
      );
      this.#producer = { producerId, producerEpoch, transactionalId };
    });
  }

  /**
   * Commits bytes, cut into as many records as it takes, together with a group's offset and batches
   * of messages for the side partition. The bytes must land at offset `at`, or someone else has
   * written. Returns the offset after the transaction.
   */
  commit(
    bytes: Buffer,
    at: number,
    read: GroupOffset | undefined,
    batches: readonly (readonly SideMessage[])[],
  ): Promise<number> {
    const written = batches.length > 0 ? [this.options, this.options.side] : [this.options];
    const producer = this.#producer;
    return this.#explained(async () => {
      const topics = written.map(({ topic, partition }) => ({ topic, partitions: [partition] }));
      await whenFree(() => this.#coordinator.addPartitionsToTxn({ ...producer, topics }));
      const [offsets] = await Promise.all([
        this.#produce(bytes),
        read && this.#addOffset(read),
        this.#produceAside(batches),
      ]);
      if (offsets.some((offset, index) => offset !== at + index)) {
        const place = `offset ${offsets[0]} of ${partitionName(this.options)}`;
        throw new OrreryError('UNAVAILABLE', `A commit landed at ${place}, not at ${at}`);
      }
      await this.#coordinator.endTxn({ ...producer, transactionResult: true });
      // The marker that ends the transaction takes an offset too.
      return at + offsets.length + 1;
    });
  }

  /** Fails whatever is under way, at once. */
  close(): void {
    this.#client.destroy();
  }

  async #leaderOf({ topic, partition }: TopicPartition): Promise<RawBroker> {
    await this.#cluster.addTargetTopic(topic);
    const [nodeId] = Object.keys(this.#cluster.findLeaderForPartitions(topic, [partition]));
    return (await this.#cluster.findBroker({ nodeId })) as unknown as RawBroker;
  }

  async #produceAside(batches: readonly (readonly SideMessage[])[]): Promise<void> {
    const { topic, partition } = this.options.side;
    for (const messages of batches) {
      this.#sideLeader ??= await this.#leaderOf(this.options.side);
      const partitions = [{ partition, firstSequence: this.#sideSequence, messages }];
      const topicData = [{ topic, partitions }];
      await this.#sideLeader.produce({
        ...this.#producer,
        timeout: REPLICATION_TIMEOUT_MS,
        topicData,
      });
      this.#sideSequence = (this.#sideSequence + messages.length) % 2 ** 31;
    }
  }

  #produce(bytes: Buffer): Promise<number[]> {
    const pieceBytes = this.options.maxMessageBytes - SINGLE_RECORD_OVERHEAD;
    const sent: Promise<number>[] = [];
    for (let at = 0; at < bytes.length; at += pieceBytes) {
      const piece = bytes.subarray(at, at + pieceBytes);
      sent.push(this.#send(transactionalBatch(piece, this.#producer, this.#sequence)));
      this.#sequence = (this.#sequence + 1) % 2 ** 31;
    }
    return Promise.all(sent);
  }

  /** Produce version 7, around a batch of our own: kafkajs's checksum goes a byte at a time. */
  async #send(batch: Buffer): Promise<number> {
    const { topic, partition, transactionalId } = this.options;
    const encoder = new (kafkajsInternal<new () => Encoder>('protocol/encoder'))();
    encoder.writeString(transactionalId).writeInt16(-1).writeInt32(REPLICATION_TIMEOUT_MS);
    encoder.writeInt32(1).writeString(topic).writeInt32(1).writeInt32(partition).writeBytes(batch);
    const { topics } = await this.#leader.connectionPool.send({
      request: { apiKey: 0, apiVersion: 7, apiName: 'Produce', encode: async () => encoder },
      response: kafkajsInternal('protocol/requests/produce/v7/response'),
    });
    return Number(topics[0].partitions[0].baseOffset);
  }

  async #addOffset({ group, topic, partition, offset }: GroupOffset): Promise<void> {
    const fields = { ...this.#producer, groupId: group };
    const topics = [{ topic, partitions: [{ partition, offset: String(offset), metadata: null }] }];
    this.#groupCoordinator ??= await findCoordinator<RawBroker>(this.#cluster, 'group', group);
    const coordinator = this.#groupCoordinator;
    await whenFree(() => this.#coordinator.addOffsetsToTxn(fields));
    await whenFree(() => coordinator.txnOffsetCommit({ ...fields, topics }));
  }

  async #explained<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      throw explainSessionFailure(error, this.options);
    }
  }
}
