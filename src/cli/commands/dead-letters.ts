import { defineCommand } from '../command.ts';
import { existingSession } from '../session.ts';

export default defineCommand({
  details: 'Oldest first. The JSON formats add the rejected bytes, in base64.',
  options: {
    limit: { type: 'integer', min: 1, default: 1000, description: 'List at most this many' },
    skip: { type: 'integer', min: 0, default: 0, description: 'Leave out this many of the oldest' },
  },
  examples: ['orrery dead-letters --data-dir world', 'orrery dead-letters --skip 1000 --json'],

  run(context) {
    const { options, settings, out } = context;
    const database = existingSession(context).database();
    const withBytes = settings.format === 'json' || settings.format === 'jsonl';
    const rows: unknown[][] = [];
    let total = 0;
    for (const {
      stream,
      offset,
      source = null,
      id = null,
      reason,
      bytes,
      atMs,
    } of database.deadLetters()) {
      if (total++ < options.skip || rows.length === options.limit) continue;
      const details = withBytes
        ? [new Date(atMs).toISOString(), Buffer.from(bytes).toString('base64')]
        : [];
      rows.push([stream, offset, source, id, reason, ...details]);
    }
    const columns = [
      'stream',
      'offset',
      'source',
      'id',
      'reason',
      ...(withBytes ? ['rejected_at', 'bytes'] : []),
    ];
    out.rows({ columns, rows, seq: database.seq, extra: { total } });
    const listed = options.skip + rows.length;
    if (listed < total) out.note(`${total - listed} more; pass --skip ${listed} to see them.`);
  },
});
