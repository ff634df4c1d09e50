import { type Definition, type Effect, WORLD_RULES, type WorldRules } from '../../core/index.ts';
import type { LogRecord } from '../../log/index.ts';
import type { SnapshotContent } from '../snapshot.ts';

export type ReplayRules = Omit<WorldRules, 'clock'>;

const NO_WORLD_RULES: Definition = { kind: 'world', name: WORLD_RULES };

/** Puts the rules of a replay in place of the logged ones, wherever a log sets them. */
export class OtherRules {
  readonly #changesAnything: boolean;

  constructor(
    private readonly rules: ReplayRules,
    private readonly withoutSources: readonly string[],
    private readonly trust: ReadonlyMap<string, number>,
  ) {
    this.#changesAnything =
      withoutSources.length > 0 || Object.values(rules).some((value) => value !== undefined);
  }

  catalog(definitions: readonly Definition[]): readonly Definition[] {
    if (!this.#changesAnything) return definitions;
    const missing = definitions.some(({ kind }) => kind === 'world') ? [] : [NO_WORLD_RULES];
    return [...missing, ...definitions].map((definition) => this.#definition(definition));
  }

  record(record: LogRecord): LogRecord {
    if (record.type === 'observe' && this.trust.size > 0) {
      const observations = record.observations.map((each) => ({
        ...each,
        confidence: each.confidence * (this.trust.get(each.source) ?? 1),
      }));
      return { ...record, observations };
    }
    if (!this.#changesAnything) return record;
    if (record.type === 'restore') {
      const catalog = this.catalog(record.catalog ?? (record.snapshot as SnapshotContent).catalog);
      return { ...record, catalog };
    }
    if (record.type !== 'write') return record;
    return { ...record, effects: record.effects.map((effect) => this.#effect(effect)) };
  }

  #effect(effect: Effect): Effect {
    if (effect.op !== 'define') return effect;
    return { op: 'define', definition: this.#definition(effect.definition) };
  }

  #definition(definition: Definition): Definition {
    const { fusionWindowMs, correlated, halfLifeMs, floor, expireAfterMs } = this.rules;
    switch (definition.kind) {
      case 'world': {
        const sources = new Set([...(definition.withoutSources ?? []), ...this.withoutSources]);
        const withoutSources = sources.size > 0 ? [...sources].sort() : undefined;
        return overridden(definition, { ...this.rules, withoutSources });
      }
      case 'decayPolicy':
        return overridden(definition, { halfLifeMs, floor, expireAfterMs });
      case 'label':
      case 'type':
        return overridden(definition, { fusionWindowMs, correlated });
      default:
        return definition;
    }
  }
}

/** An infinite span is what a definition means by leaving the rule out. */
function overridden(definition: Definition, rules: object): Definition {
  const given = Object.entries(rules).filter(([, value]) => value !== undefined);
  const merged = Object.entries({ ...definition, ...Object.fromEntries(given) });
  const finite = merged.filter(([, value]) => value !== Number.POSITIVE_INFINITY);
  return Object.fromEntries(finite) as unknown as Definition;
}
