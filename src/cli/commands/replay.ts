import { defineCommand } from '../command.ts';
import { INTO } from '../debugging/options.ts';
import { SEQ } from '../query-options.ts';
import { existingSession } from '../session.ts';

export default defineCommand({
  details:
    'Every event keeps its seq, so `orrery diff --against DIR` and --as-of compare like with like. ' +
    'A rule given here replaces that rule in every policy and label too.',
  options: {
    into: INTO,
    until: { ...SEQ, description: 'Stop after this seq' },
    withoutSource: {
      type: 'text',
      value: 'SOURCE',
      repeated: true,
      description: "Let this source's observations count for nothing",
    },
    fusionWindowMs: { type: 'duration', description: 'Fuse claims this close to the newest' },
    halfLifeMs: { type: 'duration', min: 0.001, description: 'Confidence halves in this time' },
    expireAfterMs: { type: 'duration', min: 0.001, description: 'Drop claims older than this' },
  },
  examples: [
    'orrery replay --into what-if --without-source cam-2',
    'orrery replay --into slower --until 1200 --half-life 5s --fusion-window 1s',
  ],
  run(context) {
    const { into, until: untilSeq, withoutSource: withoutSources, ...rules } = context.options;
    const database = existingSession(context).database();
    const report = database.replay(into, { toSeq: untilSeq, withoutSources, rules });
    const { path, earliestSeq, seq, fingerprint, omitted } = report;
    const without = withoutSources.length > 0 ? `, leaving out ${omitted} observations` : '';
    context.out.report(
      { path, earliest_seq: earliestSeq, seq, fingerprint, omitted },
      `Replayed seq ${earliestSeq} to ${seq} into ${into}${without}`,
    );
  },
});
