import type { Definition } from './catalog.ts';
import type { ElementKind } from './graph.ts';
import type { Value, ValueMap } from './values/index.ts';

/** One thing that a transaction did. The log holds these, never the Cypher that caused them. */
export type Effect =
  | {
      readonly op: 'createNode';
      readonly id: number;
      readonly labels: readonly string[];
      readonly properties: ValueMap;
    }
  | {
      readonly op: 'createRelationship';
      readonly id: number;
      readonly type: string;
      readonly start: number;
      readonly end: number;
      readonly properties: ValueMap;
    }
  | {
      readonly op: 'set';
      readonly kind: ElementKind;
      readonly id: number;
      readonly key: string;
      readonly value: Value;
    }
  | { readonly op: 'label'; readonly id: number; readonly label: string; readonly present: boolean }
  | { readonly op: 'delete'; readonly kind: ElementKind; readonly id: number }
  | { readonly op: 'define'; readonly definition: Definition }
  | { readonly op: 'drop'; readonly kind: Definition['kind']; readonly name: string };
