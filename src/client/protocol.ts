/** The parameters and results of the daemon's methods, as they are on the wire. */
import type { BusEvent, FlatMap, Start } from '../bus/index.ts';

type None = Record<string, never>;
type Signature<Params, Result> = { params: Params; result: Result };

type Retention = { max_events?: number | null; max_age_ms?: number | null };
type Content = { data: FlatMap; headers?: FlatMap };
type OfTopic = { topic: string };
type Consumer = { name: string; topic: string };
type Group = { group: string; topic: string };
type Member = Group & { member: string };
type Follower = { name: string; pattern: string };
type Correlated = { correlation_id: string };
type Limit = { limit?: number };
type Nack = { seq: number; reason?: string };
type Page = { events: BusEvent[]; has_more: boolean };
type Nacked = { nacked: true; dlq_node: number };
type Dropped = { dropped: boolean };
type Place = { id: number; name: string; topic: string; last_acked_seq: number };
type ReaderRow = Place & { head_seq: number; lag: number };
type GroupRow = ReaderRow & { members: string[]; in_flight: number };

export interface QueryParams {
  query: string;
  params?: Readonly<Record<string, unknown>>;
  mode?: 'auto' | 'read' | 'write';
  world?: string;
  /** A seq, or a date-time. */
  as_of?: number | string;
  timeout_ms?: number;
}

export interface QueryReply {
  columns: string[];
  rows: unknown[][];
  row_count: number;
  gqlstatus: string;
  mutating: boolean;
  seq: number;
  compute_ms: number;
  warnings: string[];
  /** The write counters that are not 0. */
  counters: Record<string, number>;
}

export interface ObserveParams {
  rows: readonly object[];
  world?: string;
  source?: string;
  label?: string;
  time_unit?: 's' | 'ms' | 'us' | 'ns';
}

export interface ObserveReply {
  accepted: number;
  duplicates: number;
  rejected: number;
  seq: number;
  /** Why rows were rejected: the first hundred, each by its place among the rows. */
  rejections: { offset: number; reason: string; source?: string; id?: string }[];
}

/** A stored view, or a query. */
export type ViewParams = { world?: string } & (
  | { view: string }
  | { query: string; params?: QueryParams['params'] }
);

export interface ViewMessage<Row = Record<string, unknown>> {
  view: string;
  seq: number;
  /** `added` holds all rows, which replace those that came before. */
  reset: boolean;
  /** Deltas before this reset were missed. */
  gap: boolean;
  added: Row[];
  removed: Row[];
  /** With each reset. */
  columns?: string[];
  /** Resumes a subscription after this delta. */
  cursor: string;
}

export type Reply = Required<Content> & { replied: true; replied_at_ms: number };

export interface Protocol {
  ping: Signature<None, { pong: true }>;
  'daemon.info': Signature<
    None,
    {
      version: string;
      pid: number;
      data_dir: string | null;
      uptime_seconds: number;
      wal_durability: boolean;
      limits: { max_line_bytes: number; max_connections: number };
      counts: { topics: number; consumers: number; consumer_groups: number };
    }
  >;
  'daemon.rpcCatalog': Signature<
    None,
    { methods: string[]; details: { name: string; description: string; params: object }[] }
  >;

  'cypher.execute': Signature<QueryParams, QueryReply>;
  observe: Signature<ObserveParams, ObserveReply>;

  'graph.stats': Signature<
    { world?: string },
    {
      world: string;
      worlds: string[];
      nodes: number;
      relationships: number;
      seq: number;
      earliest_seq: number;
      clock_ms: number | null;
      dead_letters: number;
    }
  >;

  'view.replay': Signature<
    ViewParams & { from_seq: number },
    | { gap: false; replayed: Pick<ViewMessage, 'seq' | 'added' | 'removed'>[]; next_seq: number }
    | {
        gap: true;
        requested_seq: number;
        earliest_available_seq: number;
        dropped_count: number;
        recovery_hint: string;
      }
  >;

  'topic.create': Signature<{ name: string } & Retention, { id: number; name: string }>;
  'topic.list': Signature<
    None,
    { topics: (Retention & { id: number; name: string; head_seq: number; retained: number })[] }
  >;
  'topic.publish': Signature<
    OfTopic & Content & { producer?: string; ordinal?: number },
    { sequence: number } | { sequence: null; duplicate: true }
  >;
  'topic.publish_batch': Signature<
    OfTopic & { events: readonly (Content & { ordinal?: number })[]; producer?: string },
    {
      sequences: (number | null)[];
      count: number;
      partial?: true;
      error?: { code: string; message: string };
    }
  >;
  'topic.events_after': Signature<OfTopic & Limit & { after_seq?: number }, Page>;
  'topic.next_seq': Signature<OfTopic, { next_seq: number }>;
  'topic.set_retention': Signature<OfTopic & Retention, { updated: true; evicted: number }>;
  'topic.set_source': Signature<OfTopic & { world?: string | null }, { world: string | null }>;
  'topic.purge': Signature<OfTopic, { evicted: number }>;
  'topic.delete': Signature<
    OfTopic,
    { events_evicted: number; consumers_dropped: number; groups_dropped: number }
  >;
  'topic.checkpoint': Signature<
    { path?: string; truncate_wal?: boolean },
    { snapshot_path: string | null; wal_truncated: boolean; ops: number; bytes: number }
  >;

  'consumer.register': Signature<Consumer & { start?: Start }, Place>;
  'consumer.pending': Signature<Consumer & Limit, Page>;
  'consumer.ack': Signature<Consumer & { up_to_seq: number }, { acked_to: number }>;
  'consumer.nack': Signature<Consumer & Nack, Nacked>;
  'consumer.reset': Signature<Consumer & { to_seq: number }, Place>;
  'consumer.list': Signature<None, { consumers: ReaderRow[] }>;
  'consumer.drop': Signature<Consumer, Dropped>;

  'group.register_member': Signature<
    Member & { start?: Start; ack_wait_ms?: number },
    { id: number; last_acked_seq: number }
  >;
  'group.drop_member': Signature<Member, Dropped>;
  'group.pending': Signature<Member & Limit, Page>;
  'group.ack': Signature<Group & { member?: string; up_to_seq: number }, { acked_to: number }>;
  'group.nack': Signature<Group & Nack, Nacked>;
  'group.reset': Signature<Group & { to_seq: number }, GroupRow>;
  'group.list': Signature<None, { groups: GroupRow[] }>;
  'group.drop': Signature<Group, Dropped>;

  'pattern.topics_matching': Signature<{ pattern: string }, { topics: string[] }>;
  'pattern.register_consumer': Signature<
    Follower & { start?: Start },
    { matched_topics: string[] }
  >;
  'pattern.drop_consumer': Signature<Follower, Dropped>;
  'pattern.list_consumers': Signature<
    None,
    { consumers: (Follower & { matched_topics: string[] })[] }
  >;
  'pattern.list_subscriptions': Signature<None, { subscriptions: Follower[] }>;

  'dlq.list': Signature<
    Limit & { topic?: string; after_id?: number },
    {
      entries: (OfTopic &
        Required<Nack> & { id: number; consumer?: string; group?: string; event: BusEvent })[];
      has_more: boolean;
    }
  >;
  'dlq.redrive': Signature<{ id: number }, { sequence: number }>;
  'dlq.drop': Signature<{ id: number }, Dropped>;

  request: Signature<
    OfTopic & Content & { timeout_ms?: number },
    Correlated & { reply_topic: string; request_seq: number; deadline_ms: number }
  >;
  reply: Signature<Correlated & Content, { replied: true }>;
  poll_reply: Signature<
    Correlated & { wait_ms?: number },
    Reply | { replied: false; state: 'pending' | 'timed_out' | 'unknown' }
  >;
  cancel_request: Signature<Correlated, { cancelled: boolean }>;
  sweep_expired_requests: Signature<{ now_ms?: number }, { correlation_ids: string[] }>;
  pending_requests: Signature<
    None,
    { pending: (Correlated & { request_topic: string; deadline_ms: number; state: string })[] }
  >;
}
