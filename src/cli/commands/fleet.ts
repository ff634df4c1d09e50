import { Directory, type Found, queryFleet } from '../../cluster/index.ts';
import { ERROR_CODES } from '../../core/index.ts';
import { defineCommand } from '../command.ts';
import { checkedGroup, GROUP } from '../fleet-options.ts';
import { invalidOption } from '../options.ts';
import type { Output } from '../output.ts';
import { readParameters } from '../parameters.ts';
import { QUERY_OPTIONS } from '../query-options.ts';

export default defineCommand({
  details:
    '`status` lists the partitions. `query` runs a read in every world and adds a `world` column. ' +
    'Either exits with a failure if a partition has no owner or a world does not answer.',
  arguments: [
    { name: 'ACTION', description: 'What to do', choices: ['status', 'query'] },
    { name: 'QUERY', optional: true, description: 'For `query`, the Cypher' },
  ],
  options: {
    redis: { type: 'text', value: 'URL', required: true, description: "The fleet's directory" },
    group: GROUP,
    token: {
      type: 'text',
      description: "The workers' HTTP token; ORRERY_TOKEN keeps it off the command line",
    },
    param: QUERY_OPTIONS.param,
    timeoutMs: {
      type: 'duration',
      min: 1,
      max: 86_400_000,
      default: '30s',
      description: 'How long each world has to answer',
    },
  },
  examples: [
    'orrery fleet status --redis redis://localhost --group venues',
    'orrery fleet query "MATCH (p:Person) RETURN count(p)" --redis redis://localhost --group venues',
  ],

  async run({ args: [action, query], options, out, defer }) {
    if ((action === 'query') !== (query !== undefined)) {
      throw invalidOption('QUERY', '`fleet query` takes one query, and `fleet status` none');
    }
    const params = readParameters(options.param);
    const directory = await Directory.open(options.redis, checkedGroup(options.group));
    defer(() => directory.close());
    const found = await directory.read();
    if (action === 'status') return printStatus(out, found);

    const asked = { query, params, token: options.token, timeoutMs: Math.ceil(options.timeoutMs) };
    const { columns, rows, seqs, unanswered } = await queryFleet(found, asked);
    out.rows({ columns, rows, extra: { seqs, unanswered } });
    for (const { world, partition, code, message } of unanswered) {
      const who = world === null ? `partition ${partition}` : `world '${world}'`;
      out.warn(`${who} did not answer (${code}): ${message}`);
    }
    return Math.max(0, ...new Set(unanswered.map(({ code }) => ERROR_CODES[code].exitCode)));
  },
});

function printStatus(out: Output, found: readonly Found[]): number {
  const rows = found.map(({ partition, listing, isLive }) => {
    const live = isLive ? listing : undefined;
    const state = live === undefined ? 'unowned' : live.state === 'owner' ? 'serving' : 'restoring';
    const worlds = out.isJson ? listing?.worlds : listing?.worlds.length;
    const cells = [live?.url, state, worlds, listing?.commit, live?.lag, live?.rate];
    return [partition, ...cells.map((cell) => cell ?? null)];
  });
  const columns = ['partition', 'owner', 'state', 'worlds', 'commit', 'lag', 'observations_per_s'];
  out.rows({ columns, rows });
  return found.every(({ isLive }) => isLive) ? 0 : ERROR_CODES.UNAVAILABLE.exitCode;
}
