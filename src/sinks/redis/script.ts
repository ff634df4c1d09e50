/** The layout of the keys, as `meta` states it. */
const VERSION = 1;

/**
 * Applies one write, if the token in `meta` is still the one that the last write left; a flush, a
 * restart from an older dump or another writer all change it. The token is cleared first and set
 * last, since Redis does not undo a script that fails halfway.
 *
 * KEYS[1] is `meta`. ARGV holds the prefix of the keys, the expected token (empty for any), and JSON:
 * `{entities: [[name, fields?, longitude?, latitude?]], records: [[key, isReset, fields]], meta}`.
 */
export const WRITE_SCRIPT = `
local meta, prefix = KEYS[1], ARGV[1]
if ARGV[2] ~= '' and redis.call('HGET', meta, 'token') ~= ARGV[2] then return 0 end
local write = cjson.decode(ARGV[3])
redis.call('HSET', meta, 'format', 'orrery-redis', 'version', ${VERSION}, 'token', '', 'complete', 0)

local index, geo = prefix .. 'entities', prefix .. 'geo'
for _, entity in ipairs(write.entities) do
  local name, fields = entity[1], entity[2]
  local key = prefix .. 'entity:' .. name
  redis.call('DEL', key)
  if fields then
    for at = 1, #fields, 1000 do
      redis.call('HSET', key, unpack(fields, at, math.min(at + 999, #fields)))
    end
  end
  redis.call(fields and 'SADD' or 'SREM', index, name)
  if entity[3] then
    redis.call('GEOADD', geo, entity[3], entity[4], name)
  else
    redis.call('ZREM', geo, name)
  end
end

for _, record in ipairs(write.records) do
  local key = prefix .. record[1]
  local id = redis.call('XADD', key, '*', unpack(record[3]))
  if record[2] then
    local previous = redis.call('HGET', meta, record[1])
    if previous then redis.call('XTRIM', key, 'MINID', previous) end
    redis.call('HSET', meta, record[1], id)
  end
end

redis.call('HSET', meta, unpack(write.meta))
return 1
`;
