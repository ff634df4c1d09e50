import { float } from '../../../core/index.ts';

/** A decoded message. Its layout differs between ROS distributions, so parts are looked for. */
type Message = { readonly [field: string]: unknown };

/** A row of the flat form, but for its source and with `time` undefined if it is not stamped. */
export type Report = Record<string, unknown>;

/** The value at a dotted path; undefined if any step is missing. */
function at(message: unknown, path: string): unknown {
  return path.split('.').reduce((part, field) => (part as Message | undefined)?.[field], message);
}

function listAt(message: unknown, path: string): readonly unknown[] {
  const list = at(message, path);
  return Array.isArray(list) ? list : [];
}

function floatAt(message: unknown, path: string) {
  const number = at(message, path);
  return typeof number === 'number' ? float(number) : undefined;
}

/** `{x, y, z}` under `path` as `<prefix>x`, `<prefix>y` and `<prefix>z`. */
function parts(message: unknown, path: string, prefix: string, axes = 'xyz'): Report {
  return Object.fromEntries([...axes].map((a) => [prefix + a, floatAt(message, `${path}.${a}`)]));
}

function pose(message: unknown, path: string): Report {
  return {
    ...parts(message, `${path}.position`, ''),
    ...parts(message, `${path}.orientation`, 'q', 'xyzw'),
  };
}

/** The stamp and the coordinate frame, from the first of these messages that has each. */
function header(...messages: unknown[]): Report {
  const stamps = messages.map((message) => {
    const seconds = BigInt(Number(at(message, 'header.stamp.sec') ?? 0));
    return seconds * 1_000_000_000n + BigInt(Number(at(message, 'header.stamp.nanosec') ?? 0));
  });
  const frames = messages.map((message) => at(message, 'header.frame_id'));
  return { time: stamps.find((stamp) => stamp !== 0n), frame_id: frames.find(Boolean) };
}

function transform(message: unknown): Report {
  return {
    label: 'Frame',
    id: at(message, 'child_frame_id'),
    ...header(message),
    ...parts(message, 'transform.translation', ''),
    ...parts(message, 'transform.rotation', 'q', 'xyzw'),
  };
}

/** Foxy has `tracking_id`, a flat hypothesis and a bare centre; later releases nest them. */
function detection(message: unknown, topic: string, array?: unknown): Report {
  const [best] = listAt(message, 'results')
    .map((result) => at(result, 'hypothesis') ?? result)
    .sort((a, b) => Number(at(b, 'score')) - Number(at(a, 'score')));
  const score = floatAt(best, 'score');
  const isProbability = Number(at(best, 'score')) >= 0 && Number(at(best, 'score')) <= 1;
  const centre = at(message, 'bbox.center.position') ? 'bbox.center.position' : 'bbox.center';
  const box = at(message, 'bbox.size')
    ? { ...pose(message, 'bbox.center'), ...parts(message, 'bbox.size', 'size_') }
    : {
        ...parts(message, centre, '', 'xy'),
        size_x: floatAt(message, 'bbox.size_x'),
        size_y: floatAt(message, 'bbox.size_y'),
        theta: floatAt(message, 'bbox.center.theta'),
      };
  const trackId = (at(message, 'id') ?? at(message, 'tracking_id')) || undefined;
  return {
    label: 'Detection',
    id: trackId && `${topic}/${trackId}`,
    track_id: trackId,
    ...header(message, array),
    confidence: isProbability ? score : undefined,
    score: isProbability ? undefined : score,
    class_id: at(best, 'class_id') ?? at(best, 'id'),
    ...box,
  };
}

const detections = (array: unknown, topic: string) =>
  listAt(array, 'detections').map((each) => detection(each, topic, array));

/** A negative status says that the receiver has no fix. */
function fix(message: unknown, topic: string): Report[] {
  if (Number(at(message, 'status.status')) < 0) return [];
  const [latitude, longitude] = [at(message, 'latitude'), at(message, 'longitude')];
  const z = Number.isNaN(at(message, 'altitude')) ? undefined : at(message, 'altitude');
  return [{ label: 'Fix', id: topic, ...header(message), latitude, longitude, z }];
}

const poseAt = (path: string) => (message: unknown, topic: string) => [
  { label: 'Pose', id: topic, ...header(message), ...pose(message, path) },
];

/**
 * The message types that are read. The topic is part of every id but a transform's, so that neither
 * positions in different coordinate frames nor two trackers' numbers are fused unasked.
 */
export const REPORTERS: Readonly<
  Record<string, ((message: unknown, topic: string) => readonly Report[]) | undefined>
> = {
  'nav_msgs/Odometry': (message, topic) => [
    {
      label: 'Odometry',
      id: topic,
      ...header(message),
      child_frame_id: at(message, 'child_frame_id') || undefined,
      ...pose(message, 'pose.pose'),
      ...parts(message, 'twist.twist.linear', 'v'),
      ...parts(message, 'twist.twist.angular', 'w'),
    },
  ],
  'geometry_msgs/PoseStamped': poseAt('pose'),
  'geometry_msgs/PoseWithCovarianceStamped': poseAt('pose.pose'),
  'geometry_msgs/TransformStamped': (message) => [transform(message)],
  'sensor_msgs/NavSatFix': fix,
  'tf2_msgs/TFMessage': (message) => listAt(message, 'transforms').map(transform),
  'vision_msgs/Detection2D': (message, topic) => [detection(message, topic)],
  'vision_msgs/Detection3D': (message, topic) => [detection(message, topic)],
  'vision_msgs/Detection2DArray': detections,
  'vision_msgs/Detection3DArray': detections,
};
