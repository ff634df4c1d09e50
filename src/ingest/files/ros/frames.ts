import type { Observation } from '../../../core/index.ts';

const MAX_ENTITIES = 10_000;

/** Warns, once, when two sources place one entity in different coordinate frames. */
export function frameCheck(onWarning: ((text: string) => void) | undefined) {
  const latest = new Map<string, { source: string; frame: unknown }>();
  let warned = false;
  return (observations: readonly Observation[]): void => {
    for (const { label, id, source, position, properties } of observations) {
      const frame = properties?.get('frame_id');
      if (warned || !position || frame === undefined) continue;
      const entity = `${label} ${id}`;
      const other = latest.get(entity);
      if (latest.size === MAX_ENTITIES) latest.clear();
      latest.set(entity, { source, frame });
      if (!other || other.source === source || other.frame === frame) continue;
      warned = true;
      onWarning?.(
        `${entity} is placed in the frame ${other.frame} by ${other.source} and in ${frame} by ` +
          `${source}. Frames are not transformed, so its fused position means nothing; ` +
          'choose topics of one frame with --ros-topic',
      );
    }
  };
}
