/** The nodes and relationships in a result's cells. */
import { OBSERVATION_CLASSES, type ObservationClass } from '../../core/index.ts';
import type { ConsoleProtocol as Protocol } from '../../server/index.ts';
import { newEntity, Scene } from '../state/scene.ts';

type Properties = Readonly<Record<string, unknown>>;

export interface NodeCell {
  readonly id: number;
  readonly labels: readonly string[];
  readonly properties: Properties;
}

export interface RelationshipCell {
  readonly id: number;
  readonly type: string;
  readonly start: number;
  readonly end: number;
  readonly properties: Properties;
}

const isObject = (value: unknown): value is Properties => typeof value === 'object' && !!value;

const isElement = (value: unknown): value is Properties =>
  isObject(value) && typeof value.id === 'number' && isObject(value.properties);

export function isNode(value: unknown): value is NodeCell {
  if (!isElement(value) || !Array.isArray(value.labels)) return false;
  return value.labels.every((label) => typeof label === 'string');
}

export function isRelationship(value: unknown): value is RelationshipCell {
  return isElement(value) && typeof value.type === 'string' && typeof value.start === 'number';
}

export function identityOf({ id: node, labels, properties }: NodeCell): Protocol.NodeIdentity {
  const { id, name } = properties;
  const caption = [id, name].find((each) => each !== undefined && typeof each !== 'object');
  const text = typeof id === 'string' ? id : undefined;
  return { node, labels, id: text, name: String(caption ?? `#${node}`) };
}

const confidenceOf = ({ _confidence }: Properties) =>
  typeof _confidence === 'number' ? _confidence : 1;

export interface Found {
  readonly scene: Scene;
  /** Text cells, which may be the ids of entities. */
  readonly texts: ReadonlySet<string>;
}

/** `whole` gives the ends of relationships, and the relationships between the nodes returned. */
export function elementsIn(rows: Protocol.Answer['rows'], whole: Scene | undefined): Found {
  const scene = new Scene();
  const texts = new Set<string>();
  function visit(value: unknown): void {
    if (typeof value === 'string') {
      texts.add(value);
    } else if (isNode(value)) {
      const kind = value.properties._observation_class as ObservationClass;
      const rank = Math.max(OBSERVATION_CLASSES.indexOf(kind), 0);
      const confidence = confidenceOf(value.properties);
      scene.entities.set(value.id, { ...newEntity(identityOf(value)), rank, confidence });
    } else if (isRelationship(value)) {
      const { id: link, type, start, end, properties } = value;
      const confidence = confidenceOf(properties);
      scene.links.set(link, { link, type, start, end, confidence, timeMs: null });
    } else if (isObject(value)) {
      Object.values(value).forEach(visit);
    }
  }
  visit(rows);

  for (const node of [...scene.links.values()].flatMap(({ start, end }) => [start, end])) {
    const known = whole?.entities.get(node);
    if (known && !scene.entities.has(node)) scene.entities.set(node, known);
  }
  for (const link of scene.links.size === 0 ? (whole?.links.values() ?? []) : []) {
    if (scene.entities.has(link.start) && scene.entities.has(link.end)) {
      scene.links.set(link.link, link);
    }
  }
  scene.recount();
  return { scene, texts };
}
