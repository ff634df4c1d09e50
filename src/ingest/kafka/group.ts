import kafkajs, { type Broker, type Cluster } from 'kafkajs';
import { type Client, createClient } from './client.ts';
import type { KafkaConnection } from './cluster.ts';
import { findCoordinator } from './coordinator.ts';
import { explainSessionFailure, rootCause } from './failure.ts';
import { clusterOf } from './kafkajs-cluster.ts';

const { MemberAssignment, MemberMetadata } = kafkajs.AssignerProtocol;

export interface GroupOptions extends KafkaConnection {
  readonly group: string;
  readonly topic: string;
  /** Names the assignor. A member that names another is not let in. */
  readonly protocol: string;
  readonly sessionTimeoutMs: number;
}

/** What one member is given. */
export interface Share<Note> {
  readonly partitions: readonly number[];
  /** Anything else that JSON can hold. */
  readonly note: Note;
}

/** Given what each member offered, by member id, says what each gets. The group's leader runs it. */
export type Assignor<Offer, Note> = (offers: Map<string, Offer>) => Map<string, Share<Note>>;

interface Joined {
  readonly generationId: number;
  readonly memberId: string;
  readonly members: readonly { readonly memberId: string; readonly memberMetadata: Buffer }[];
}

/** The parts of kafkajs's broker that its types leave out. */
interface Coordinator extends Broker {
  joinGroup(fields: object): Promise<Joined>;
  syncGroup(fields: object): Promise<{ memberAssignment: Buffer }>;
  heartbeat(fields: object): Promise<unknown>;
  leaveGroup(fields: object): Promise<unknown>;
}

const REJOIN = /^(REBALANCE_IN_PROGRESS|ILLEGAL_GENERATION|UNKNOWN_MEMBER_ID)$/;

const json = (value: unknown) => Buffer.from(JSON.stringify(value));

/**
 * A member of a consumer group, in Kafka's classic protocol. It fetches nothing, so its heartbeats
 * do not wait for records to be handled, as those of kafkajs's consumer do. It outlives an error.
 */
export class GroupMember {
  #memberId = '';
  #generation = -1;
  #client: Client | undefined;
  #coordinator: Coordinator | undefined;

  constructor(private readonly options: GroupOptions) {}

  /** Takes part in one rebalance. Undefined if another began meanwhile. */
  join<Offer, Note>(offer: Offer, assign: Assignor<Offer, Note>) {
    const { group: groupId, topic, protocol, sessionTimeoutMs } = this.options;
    return this.#ask(async (coordinator) => {
      const metadata = MemberMetadata.encode({
        version: 0,
        topics: [topic],
        userData: json(offer),
      });
      const { generationId, memberId, members } = await coordinator.joinGroup({
        groupId,
        memberId: this.#memberId,
        sessionTimeout: sessionTimeoutMs,
        rebalanceTimeout: sessionTimeoutMs,
        groupProtocols: [{ name: protocol, metadata }],
      });
      this.#memberId = memberId;
      this.#generation = generationId;
      const offers = members.map(({ memberId, memberMetadata }): [string, Offer] => [
        memberId,
        JSON.parse(String(MemberMetadata.decode(memberMetadata)?.userData)),
      ]);
      const shares = members.length > 0 ? [...assign(new Map(offers))] : [];
      const groupAssignment = shares.map(([memberId, { partitions, note }]) => {
        const assignment = { [topic]: [...partitions] };
        const fields = { version: 0, assignment, userData: json(note) };
        return { memberId, memberAssignment: MemberAssignment.encode(fields) };
      });
      const synced = await coordinator.syncGroup({
        groupId,
        generationId,
        memberId,
        groupAssignment,
      });
      const given = MemberAssignment.decode(synced.memberAssignment);
      const note: Note = JSON.parse(String(given?.userData));
      return { generation: generationId, partitions: given?.assignment[topic] ?? [], note };
    });
  }

  /** False when it has to join again. */
  async heartbeat(): Promise<boolean> {
    const fields = { ...this.#identity, groupGenerationId: this.#generation };
    return (await this.#ask((coordinator) => coordinator.heartbeat(fields))) !== undefined;
  }

  /** Spares the others the wait for its session to time out. */
  async leave(): Promise<void> {
    if (this.#memberId === '') return;
    // A join that is waiting for the others would hold this back on the same connection.
    this.#disconnect();
    await this.#ask((coordinator) => coordinator.leaveGroup(this.#identity));
    this.#disconnect();
  }

  get #identity() {
    return { groupId: this.options.group, memberId: this.#memberId };
  }

  async #ask<T>(request: (coordinator: Coordinator) => Promise<T>): Promise<T | undefined> {
    this.#client ??= createClient(this.options);
    const client = this.#client;
    try {
      this.#coordinator ??= await this.#find(clusterOf(client.kafka));
      return await request(this.#coordinator);
    } catch (error) {
      const { type = '' } = rootCause(error);
      if (type === 'UNKNOWN_MEMBER_ID') this.#memberId = '';
      if (REJOIN.test(type)) return undefined;
      if (client === this.#client) this.#disconnect();
      throw explainSessionFailure(error, this.options);
    }
  }

  async #find(cluster: Cluster): Promise<Coordinator> {
    await cluster.connect();
    await cluster.addTargetTopic(this.options.topic);
    return findCoordinator(cluster, 'group', this.options.group);
  }

  #disconnect(): void {
    this.#client?.destroy();
    this.#client = undefined;
    this.#coordinator = undefined;
  }
}
