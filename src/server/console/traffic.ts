/** What the log says of the input up to a moment: its rate and lag, who reported, what was rejected. */
import { type Cut, type LastReports, noteReport, type Segment } from './ledger.ts';
import type { Ledgers } from './ledgers.ts';
import type { Health, Letter } from './protocol.ts';

const WINDOW_MS = 5000;
const SHOWN_LETTERS = 20;

type Flow = Pick<Health, 'perSecond' | 'lagMs'>;

/** The segments that may hold an observation up to a moment, and later than a time. */
function reaching(segments: readonly Segment[], cut: Cut, afterUs: number): Segment[] {
  return segments.filter(({ seq, earliestUs }, at) => {
    const latestUs = segments[at + 1]?.latestBeforeUs ?? Infinity;
    return seq < cut.seq && earliestUs <= cut.timeUs && latestUs > afterUs;
  });
}

async function flowIn(
  ledgers: Ledgers,
  segments: readonly Segment[],
  cut: Cut,
  after: { readonly atMs: number; readonly timeUs: number },
  windowMs: number,
): Promise<Flow> {
  let [count, lagsMs] = [0, 0];
  for (const segment of segments) {
    const ledger = await ledgers.of(segment);
    for (const commit of ledger.commits) {
      if (commit.atMs < after.atMs || commit.latestUs <= after.timeUs) continue;
      ledger.visit(commit, cut, (timeUs) => {
        if (timeUs <= after.timeUs) return;
        count++;
        lagsMs += commit.atMs - timeUs / 1000;
      });
    }
  }
  return { perSecond: (count * 1000) / windowMs, lagMs: count > 0 ? lagsMs / count : null };
}

/** Of the observations whose event times lie just before the moment, whenever they arrived. */
export function flowAtTime(ledgers: Ledgers, cut: Cut): Promise<Flow> {
  const after = { atMs: -Infinity, timeUs: cut.timeUs - WINDOW_MS * 1000 };
  return flowIn(ledgers, reaching(ledgers.segments, cut, after.timeUs), cut, after, WINDOW_MS);
}

/** Of those committed just before `nowMs`, or without it, up to the writing of the moment's seq. */
export async function flowAtSeq(ledgers: Ledgers, cut: Cut, nowMs?: number): Promise<Flow> {
  // A busy world fills many segments in one window, which is then cut short to the last two.
  const segments = ledgers.segments.filter(({ seq }) => seq < cut.seq).slice(-2);
  if (segments.length === 0) return { perSecond: 0, lagMs: null };
  const { commits } = await ledgers.of(segments[segments.length - 1]);
  const endMs = nowMs ?? commits.find(({ seq }) => seq >= cut.seq)?.atMs ?? Infinity;
  const coveredMs = segments[0].seq === 0 ? Infinity : Math.max(endMs - segments[0].atMs, 1);
  const windowMs = Math.min(WINDOW_MS, coveredMs);
  return flowIn(ledgers, segments, cut, { atMs: endMs - windowMs, timeUs: -Infinity }, windowMs);
}

/** How long ago an observation was last written. Null if the last two segments hold none. */
export async function idleMs(ledgers: Ledgers, nowMs: number): Promise<number | null> {
  for (const segment of ledgers.segments.slice(-2).reverse()) {
    const last = (await ledgers.of(segment)).commits.findLast((each) => each.observations > 0);
    if (last) return nowMs - last.atMs;
  }
  return null;
}

export async function lastReportsAt(ledgers: Ledgers, cut: Cut): Promise<LastReports> {
  const segments = reaching(ledgers.segments, cut, -Infinity);
  // All that lies before this segment lies before the moment too.
  const boundary = ledgers.segments.findLast(
    ({ seq, latestBeforeUs }) => seq < cut.seq && latestBeforeUs <= cut.timeUs,
  );
  const fromSeq = ledgers.lookBackFrom(boundary?.seq ?? 0);
  const reports: LastReports = new Map();
  for (const segment of segments) {
    const isWhole = segment.segment < (boundary?.segment ?? 0);
    let found = isWhole ? ledgers.knownLastReports(segment) : undefined;
    if (segment.seq >= fromSeq) found ??= (await ledgers.of(segment)).lastReportsAt(cut);
    for (const [source, timeUs] of found ?? []) noteReport(reports, source, timeUs);
  }
  return reports;
}

/** How many were rejected up to the moment, and the newest of them, newest first. */
export async function deadLettersAt(
  ledgers: Ledgers,
  cut: Cut,
): Promise<Pick<Health, 'deadLetterCount' | 'deadLetters'>> {
  const begun = ledgers.segments.filter(
    ({ seq, latestBeforeUs }) => seq <= cut.seq && latestBeforeUs <= cut.timeUs,
  );
  const deadLetters: Letter[] = [];
  let deadLetterCount = 0;
  for (const segment of begun.filter((each) => each.deadLetters > 0).reverse()) {
    if (deadLetters.length === SHOWN_LETTERS) {
      deadLetterCount += segment.deadLetters;
      continue;
    }
    const letters = (await ledgers.of(segment)).lettersAt(cut);
    deadLetterCount += letters.length;
    deadLetters.push(...letters.slice(deadLetters.length - SHOWN_LETTERS).reverse());
  }
  return { deadLetterCount, deadLetters };
}
