import type { ElementKind } from './graph.ts';

export interface DecayPolicy {
  /** Absent: claims expire, but do not fade. */
  readonly halfLifeMs?: number;
  readonly floor?: number;
  readonly expireAfterMs?: number;
}

/** How claims are fused. What a label or type leaves open comes from the world's rules. */
export interface FusionRules {
  readonly fusionWindowMs?: number;
  /** Sources share their errors, so confidence is the greatest weight instead of the noisy-OR. */
  readonly correlated?: boolean;
}

/** The defaults for every label and type, and what moves the world clock. */
export interface WorldRules extends FusionRules, DecayPolicy {
  readonly clock?: 'event' | 'wall';
}

/** What a replay has left out. */
interface Omissions {
  /** Their observations take their seqs and do nothing else, so a replay is numbered as its original. */
  readonly withoutSources?: readonly string[];
}

export interface OnProperties {
  readonly element: ElementKind;
  /** The label or relationship type. */
  readonly tag: string;
  readonly keys: readonly string[];
}

type Named<Kind extends string, Body> = { readonly kind: Kind; readonly name: string } & Body;

/** Everything that is declared rather than observed. Plain JSON, logged as it stands. */
export type Definition =
  | Named<'world', WorldRules & Omissions>
  | Named<'decayPolicy', DecayPolicy>
  | Named<'label', FusionRules & { readonly decayPolicy?: string }>
  | Named<'type', FusionRules & { readonly decayPolicy?: string }>
  | Named<'constraint', OnProperties & { readonly rule: 'unique' | 'key' | 'exists' }>
  | Named<
      'index',
      OnProperties & {
        readonly method: 'range' | 'text' | 'point' | 'vector' | 'fulltext';
        readonly options?: Readonly<Record<string, string | number | boolean>>;
      }
    >
  | Named<
      'view',
      { readonly query: string; readonly options?: Readonly<Record<string, string | number>> }
    >
  | Named<'trigger', { readonly on: TriggerEvent; readonly action: TriggerAction }>;

export type TriggerEvent =
  | { readonly label: string; readonly when: 'created' | 'modified' | 'deleted' }
  | { readonly view: string; readonly when: 'entered' | 'left' };

export type TriggerAction = { readonly query: string } | { readonly topic: string };

export type DefinitionOf<Kind extends Definition['kind']> = Extract<Definition, { kind: Kind }>;

/** The name of the one definition of kind `world`. */
export const WORLD_RULES = 'rules';

/** An immutable set of definitions: a change gives a new catalog, so identity tells whether one happened. */
export class Catalog {
  constructor(readonly definitions: readonly Definition[] = []) {}

  all<Kind extends Definition['kind']>(kind: Kind): DefinitionOf<Kind>[] {
    return this.definitions.filter((each): each is DefinitionOf<Kind> => each.kind === kind);
  }

  get<Kind extends Definition['kind']>(kind: Kind, name: string): DefinitionOf<Kind> | undefined {
    return this.all(kind).find((each) => each.name === name);
  }

  with(definition: Definition): Catalog {
    return new Catalog([...this.without(definition.kind, definition.name).definitions, definition]);
  }

  without(kind: Definition['kind'], name: string): Catalog {
    return new Catalog(this.definitions.filter((each) => each.kind !== kind || each.name !== name));
  }
}
