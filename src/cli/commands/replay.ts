import { defineCommand } from '../command.ts';
import { INTO, RANGE_OPTIONS } from '../debugging/options.ts';
import { INGEST_OPTIONS, trustOf } from '../ingest-options.ts';
import { readMoment } from '../moment.ts';
import { existingSession } from '../session.ts';

export default defineCommand({
  details:
    'Every event keeps its seq, so `orrery diff --against DIR` and --as-of compare like with like. ' +
    'A rule given here replaces that rule in every policy and label too.',
  options: {
    into: INTO,
    until: RANGE_OPTIONS.until,
    withoutSource: {
      type: 'text',
      value: 'SOURCE',
      repeated: true,
      description: "Let this source's observations count for nothing",
    },
    trust: INGEST_OPTIONS.trust,
    fusionWindowMs: { type: 'duration', description: 'Fuse claims this close to the newest' },
    halfLifeMs: { type: 'duration', min: 0.001, description: 'Confidence halves in this time' },
    expireAfterMs: { type: 'duration', min: 0.001, description: 'Drop claims older than this' },
    floor: {
      type: 'number',
      min: 0,
      max: 1,
      description: 'Confidence decays no further than this',
    },
    sources: {
      type: 'text',
      choices: ['independent', 'correlated'],
      description: "Whether sources' confidences add up, or the highest counts",
    },
  },
  examples: [
    'orrery replay --into what-if --without-source cam-2',
    'orrery replay --into slower --until 1200 --half-life 5s --fusion-window 1s',
  ],
  run(context) {
    const { into, until, withoutSource: withoutSources, sources } = context.options;
    const { fusionWindowMs, halfLifeMs, expireAfterMs, floor } = context.options;
    const correlated = sources && sources === 'correlated';
    const rules = { fusionWindowMs, halfLifeMs, expireAfterMs, floor, correlated };
    const trust = trustOf(context.options);
    const database = existingSession(context).database();
    const toSeq = readMoment(database, until, '--until');
    const report = database.replay(into, { toSeq, withoutSources, trust, rules });
    const { path, earliestSeq, seq, fingerprint, omitted } = report;
    const without = withoutSources.length > 0 ? `, leaving out ${omitted} observations` : '';
    context.out.report(
      { path, earliest_seq: earliestSeq, seq, fingerprint, omitted },
      `Replayed seq ${earliestSeq} to ${seq} into ${into}${without}`,
    );
  },
});
