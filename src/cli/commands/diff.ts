import { defineCommand, type Invocation } from '../command.ts';
import { DIFFERENCE_COLUMNS, printDifference, rowsOf } from '../debugging/wording.ts';
import { readMoment } from '../moment.ts';
import { invalidOption } from '../options.ts';
import { existingSession } from '../session.ts';

function sidesOf(context: Invocation, against: string | undefined) {
  const here = existingSession(context).database();
  const [a, b] = ['A', 'B'].map((name, at) => readMoment(here, context.args.at(at), name));
  if (against === undefined) {
    if (a !== undefined) return { here, from: here.at(a), to: here.at(b ?? here.seq) };
    throw invalidOption('A', 'Name a seq to compare with, or a directory with --against');
  }
  const settings = { ...context.settings, dataDir: against };
  const there = existingSession({ ...context, settings }).database();
  const seq = a ?? Math.min(here.seq, there.seq);
  return { here, from: here.at(seq), to: there.at(b ?? seq) };
}

export default defineCommand({
  details:
    'With --against it goes from this directory at A to that one at B. B is then A unless given, ' +
    'and A the last seq that both have. Decay is no change: confidence is compared as stored.',
  arguments: [
    { name: 'A', description: 'The seq or time before', optional: true },
    { name: 'B', description: 'The seq or time after; else the present', optional: true },
  ],
  options: {
    against: { type: 'text', value: 'DIR', description: 'A replay or copy to compare with' },
  },
  examples: ['orrery diff 1000 1200', 'orrery diff 1200 --against what-if'],
  run(context) {
    const { options, out, settings } = context;
    const { here, from, to } = sidesOf(context, options.against);
    const differences = here.diff(from, to);
    if (settings.format !== 'table') {
      const extra = { from_seq: from.seq };
      return out.rows({ ...rowsOf(differences, DIFFERENCE_COLUMNS), seq: to.seq, extra });
    }
    for (const difference of differences) printDifference(out, difference);
    const count = (operation: string) =>
      differences.filter((d) => d.operation === operation).length;
    const end = options.against === undefined ? '' : ` of ${options.against}`;
    const counts = `${count('created')} appeared, ${count('deleted')} went, ${count('updated')} changed`;
    out.note(`From seq ${from.seq} to seq ${to.seq}${end}: ${counts}`);
  },
});
