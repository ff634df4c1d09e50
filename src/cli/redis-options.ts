import { DEFAULT_REDIS_PREFIX, RedisModel } from '../sinks/index.ts';
import type { OptionTable, OptionValues } from './options.ts';

export const REDIS_OPTIONS = {
  redis: {
    type: 'text',
    value: 'URL',
    description: 'Keep entities and views in Redis; ORRERY_REDIS keeps it off the command line',
  },
  redisPrefix: {
    type: 'text',
    value: 'TEXT',
    default: DEFAULT_REDIS_PREFIX,
    description: 'What those Redis keys start with',
  },
} as const satisfies OptionTable;

export type RedisFlags = OptionValues<typeof REDIS_OPTIONS>;

/** Checks the flags, so call it before anything is created on disk. Close it before the worlds. */
export async function openRedisModel(
  { redis: url, redisPrefix: prefix }: RedisFlags,
  onWarning: (text: string) => void,
): Promise<RedisModel | undefined> {
  return url === undefined ? undefined : RedisModel.open({ url, prefix, onWarning });
}
