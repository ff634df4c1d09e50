import { type Observation, toJs } from '../../core/index.ts';

/** One of the venue's observations as a row of the flat form. Its positions are all in a plane. */
export function flatRow(observation: Observation): Record<string, unknown> {
  const { label, id, relation, source, timeUs, confidence, position, properties } = observation;
  return {
    time: new Date(timeUs / 1000).toISOString(),
    source,
    label,
    id,
    ...(relation && {
      relation: relation.type,
      target: relation.targetId,
      target_label: relation.targetLabel,
    }),
    ...(position && { x: position.x, y: position.y }),
    ...(confidence !== 1 && { confidence }),
    ...(observation.class !== 'observed' && { class: observation.class }),
    ...(observation.retract && { retract: true }),
    ...(properties && (toJs(properties) as object)),
  };
}
