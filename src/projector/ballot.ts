import { decayed, type Rules } from '../core/index.ts';
import { CLAIM, CLAIM_SLOTS, type Field } from './field.ts';

/** Who decides a field, and with what weight. One instance is reused for vote after vote. */
export class Ballot {
  count = 0;
  /** Where each voter's row starts in the field, in source-name order. */
  readonly voters: number[] = [];
  readonly weights: number[] = [];
  /** The row of the heaviest voter; ties go to the newer, then to the first source name. */
  heaviest = 0;
  rank = 0;
  /** Claims from this time on are current. */
  currentFromUs = 0.5;
  newestVoterUs = 0.5;

  /** The voters are the best class among the claims within the fusion window of the newest. */
  hold({ rows }: Field, rules: Rules): this {
    let newestUs = Number.NEGATIVE_INFINITY;
    for (let at = 0; at < rows.length; at += CLAIM_SLOTS) {
      if (rows[at + CLAIM.timeUs] > newestUs) newestUs = rows[at + CLAIM.timeUs];
    }
    const fromUs = newestUs - rules.fusionWindowUs;

    let count = 0;
    let rank = 3;
    for (let at = 0; at < rows.length; at += CLAIM_SLOTS) {
      const timeUs = rows[at + CLAIM.timeUs];
      if (timeUs < fromUs || rows[at + CLAIM.rank] > rank) continue;
      if (rows[at + CLAIM.rank] < rank) {
        rank = rows[at + CLAIM.rank] | 0;
        count = 0;
      }
      if (count === 0 || timeUs > newestUs) newestUs = timeUs;
      this.voters[count++] = at;
    }

    let heaviest = 0;
    let greatest = -1;
    for (let voter = 0; voter < count; voter++) {
      const at = this.voters[voter];
      const timeUs = rows[at + CLAIM.timeUs];
      const weight = decayed(rows[at + CLAIM.confidence], newestUs - timeUs, rules);
      this.weights[voter] = weight;
      if (weight > greatest || (weight === greatest && timeUs > rows[heaviest + CLAIM.timeUs])) {
        greatest = weight;
        heaviest = at;
      }
    }

    this.count = count;
    this.heaviest = heaviest;
    this.rank = rank;
    this.currentFromUs = fromUs;
    this.newestVoterUs = newestUs;
    return this;
  }
}
