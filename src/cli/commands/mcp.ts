import { once } from 'node:events';
import { VERSION } from '../../core/index.ts';
import { createMcpServer, serveHttp, serveStdio } from '../../mcp/index.ts';
import { readAddress } from '../address.ts';
import { defineCommand } from '../command.ts';
import { SESSION_OPTIONS } from '../query-options.ts';
import { Session } from '../session.ts';

export default defineCommand({
  details: 'The binary orrery-mcp is the same command. It speaks on stdin and stdout by default.',
  options: {
    readOnly: { type: 'flag', description: 'Leave out write_query' },
    http: {
      type: 'text',
      value: '[HOST:]PORT',
      description: 'Serve streamable HTTP at /mcp; the host defaults to 127.0.0.1',
    },
    token: { type: 'text', description: 'The bearer token that HTTP clients must send' },
    maxRows: { type: 'integer', min: 1, default: 200, description: 'The most rows in a result' },
    maxResultBytes: {
      type: 'size',
      default: '64KiB',
      description: 'The most row text in a result',
    },
    ...SESSION_OPTIONS,
  },
  examples: ['orrery mcp --data-dir graph --read-only', 'orrery mcp --http 8765'],
  async run(context) {
    const { options, settings, out } = context;
    const session = new Session(context, options);
    const { readOnly, maxRows, maxResultBytes: maxBytes, token } = options;
    const newServer = () =>
      createMcpServer(session, { version: VERSION, readOnly, maxRows, maxBytes });
    // A damaged directory is reported now, not at the first call.
    session.database();
    if (settings.dataDir === undefined) out.warn('No workspace or --data-dir: nothing is kept');

    const signal = context.stopSignal();
    if (options.http === undefined) return serveStdio(newServer(), signal);
    const { url, close } = await serveHttp(newServer, {
      ...readAddress(options.http, '--http'),
      token,
    });
    context.defer(close);
    out.note(`MCP listening on ${url}`);
    if (!signal.aborted) await once(signal, 'abort');
  },
});
