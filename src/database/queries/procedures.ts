/** The procedures that need the log. Each is an SDK call whose fields become columns. */
import { type Relation, toJs } from '../../core/index.ts';
import type { Procedure } from '../../query/index.ts';
import { fingerprint } from '../../store/index.ts';
import { copyingProcedures } from '../copying/procedures.ts';
import { deadLettersOf, excerptOf } from '../dead-letters.ts';
import { bisect } from '../debugging/bisect.ts';
import { changesBySeq, DEFAULT_CHANGE_LIMIT } from '../debugging/changes.ts';
import { diffGraphs } from '../debugging/diff.ts';
import { exportGraph } from '../debugging/element.ts';
import { versionsOf } from '../debugging/history.ts';
import { sourcesOf } from '../debugging/sources.ts';
import { why } from '../debugging/why.ts';
import { readSnapshot, snapshotText } from '../snapshot.ts';
import { statsOf } from '../stats.ts';
import type { Writer } from '../world-log.ts';
import {
  declare,
  mapOf,
  optionalMap,
  optionalSeq,
  seq,
  seqOf,
  text,
} from './procedure-declaration.ts';
import type { Session } from './session.ts';

const DIFFERENCE = ['operation', 'kind', 'element', 'keys', 'before', 'after'] as const;

export function databaseProcedures(session: Session): Procedure[] {
  const { world } = session;
  return [
    declare({
      name: 'db.fingerprint',
      description: "A digest of the graph's content, whatever its ids, order and seq.",
      arguments: [],
      *records(_, { graph }) {
        yield [{ fingerprint: yield* fingerprint(graph) }];
      },
      columns: ['fingerprint'],
    }),
    declare({
      name: 'db.stats',
      description: 'Counts, the range of seqs that can be read, and the world clock.',
      arguments: [],
      records: () => [[statsOf(world)]],
      columns: [
        'nodes',
        'relationships',
        'indexes',
        'constraints',
        'seq',
        'earliestSeq',
        'clockMs',
        'deadLetters',
        'historyBytes',
      ],
    }),
    declare({
      name: 'db.export',
      description: 'Every node and relationship, with its properties as stored.',
      arguments: [],
      *records(_, { graph }) {
        yield [yield* exportGraph(graph)];
      },
      columns: ['seq', 'nodes', 'relationships'],
    }),
    declare({
      name: 'db.deadLetters',
      description: 'The input that was rejected, with its position, the reason and how it starts.',
      arguments: [],
      *records() {
        for (const letters of deadLettersOf(world)) {
          yield letters.map((letter) => ({ ...letter, text: excerptOf(letter) }));
        }
      },
      columns: ['stream', 'offset', 'source', 'id', 'reason', 'atMs', 'text'],
    }),
    declare({
      name: 'db.changesSince',
      description:
        'What each later seq changed, before and after; ends with the seq that reaches the limit.',
      arguments: [
        optionalSeq('seq'),
        { name: 'limit', type: 'INTEGER', default: DEFAULT_CHANGE_LIMIT },
      ],
      *records([since, limit]) {
        let left = seqOf(limit) ?? Number.POSITIVE_INFINITY;
        for (const changes of changesBySeq(world, seqOf(since) ?? world.past.earliestSeq)) {
          yield changes;
          left -= changes?.length ?? 0;
          if (changes && left <= 0) return;
        }
      },
      columns: ['seq', ...DIFFERENCE, 'literal'],
    }),
    declare({
      name: 'db.diff',
      description: 'What appeared, went and changed between two seqs.',
      arguments: [seq('fromSeq'), optionalSeq('toSeq')],
      *records([from, to], context) {
        const before = yield* context.at({ seq: seqOf(from) });
        yield yield* diffGraphs(before, yield* context.at({ seq: seqOf(to) }), 'name');
      },
      columns: DIFFERENCE,
    }),
    declare({
      name: 'db.history',
      description: "An entity's versions, and so its trajectory.",
      arguments: [text('label'), text('id'), optionalSeq('fromSeq'), optionalSeq('toSeq')],
      records: ([label, id, from, to], { graph }) =>
        versionsOf(world, String(label), String(id), {
          fromSeq: seqOf(from),
          toSeq: seqOf(to) ?? graph.seq,
        }),
      columns: ['seq', 'clockMs', 'keys', 'properties'],
    }),
    declare({
      name: 'db.why',
      description: 'Every claim on an entity: its source, weight and origin, and whether it voted.',
      arguments: [text('label'), text('id'), optionalSeq('asOf'), optionalMap('relation')],
      *records([label, id, asOf, relation], { graph }) {
        const options = {
          asOf: seqOf(asOf) ?? graph.seq,
          relation: (toJs(relation) ?? undefined) as Relation | undefined,
        };
        yield yield* why(world, String(label), String(id), options, true);
      },
      columns: [
        'field',
        'value',
        'source',
        'claim',
        'timeMs',
        'class',
        'confidence',
        'weight',
        'voted',
        'reason',
        'seq',
        'stream',
        'offset',
      ],
    }),
    declare({
      name: 'db.sources',
      description: 'Each source, with how many subjects it holds, how surely, and its newest time.',
      arguments: [optionalSeq('asOf')],
      *records([asOf], { graph }) {
        yield sourcesOf(yield* world.stateAt({ seq: seqOf(asOf) ?? graph.seq }));
      },
      columns: ['source', 'subjects', 'confidence', 'lastMs'],
    }),
    declare({
      name: 'db.bisect',
      description: 'The first seq at which a query returns rows. Options: fromSeq, toSeq, linear.',
      arguments: [text('query'), optionalMap('parameters'), optionalMap('options')],
      *records([query, parameters, options]) {
        const range = toJs(mapOf(options)) as object;
        yield [yield* bisect(session, String(query), mapOf(parameters), range)];
      },
      columns: ['seq', 'probes'],
    }),
    declare({
      name: 'db.checkpoint',
      description: 'Writes a checkpoint and moves the log into history. The past stays readable.',
      arguments: [],
      writes: true,
      *records() {
        // A replicated world that is ahead of its log can only note the wish.
        const isAhead = world.settings.replication?.isAhead;
        world.outsideTransaction('A checkpoint', () => isAhead && world.checkpoint());
        if (!isAhead) yield* (world.log.writer as Writer).checkpointer.takeInSteps();
        yield [{ seq: world.graph.seq }];
      },
      columns: ['seq'],
    }),
    declare({
      name: 'db.snapshot',
      description: 'The graph with its claims, policies and schema, as portable JSON text.',
      arguments: [],
      *records(_, { graph }) {
        yield [{ snapshot: yield* snapshotText(world, graph.seq) }];
      },
      columns: ['snapshot'],
    }),
    declare({
      name: 'db.restore',
      description: "Replaces the graph with a snapshot's, as one event. The past stays readable.",
      arguments: [text('snapshot')],
      writes: true,
      records([snapshot]) {
        world.outsideTransaction('A restore', () => world.restore(readSnapshot(snapshot)));
        return [[{ seq: world.graph.seq }]];
      },
      columns: ['seq'],
    }),
    ...copyingProcedures(world),
  ];
}
