import type { Database } from '../../database/index.ts';
import type { Exchange } from '../http/exchange.ts';
import type { Route } from '../http/route.ts';
import type { Extension } from '../server.ts';
import { PAGE_ROUTES } from './page.ts';
import { Questions } from './questions.ts';
import { Scenes } from './scenes.ts';

const ASKED_BY_GET = ['scene', 'timeline', 'step', 'entity', 'health', 'comparison'] as const;

/**
 * Serves the console at `/`, and what it asks below `/console/`. `allWorlds` fills the world picker
 * where there are more worlds than this server's own.
 */
export function consoleExtension(allWorlds?: () => Promise<readonly string[]>): Extension {
  return ({ graphs }) => {
    const scenes = new Scenes();
    const questions = new WeakMap<Database, Questions>();

    async function handle(exchange: Exchange): Promise<void> {
      const name = exchange.url.pathname.slice('/console/world/'.length);
      const known = exchange.request.method === 'GET' ? ASKED_BY_GET : (['query'] as const);
      const question = known.find((each) => each === name);
      if (question === undefined) return exchange.text(404, 'not found\n');

      const database = await graphs.open(exchange.query('world'), 'read');
      const asked = questions.get(database) ?? new Questions(database, scenes);
      questions.set(database, asked);
      const answer = await asked[question](exchange);
      await database.durable();
      exchange.json(answer);
    }

    const aboutWorld = (method: Route['method']): Route => ({
      method,
      path: '/console/world/*',
      description: "The console's questions about one world",
      access: 'read',
      query: { 'world?': 'The world' },
      returns: { 'application/json': {} },
      handle,
    });
    // It names no world, so a worker answers it even while some world has no owner.
    const aboutServer: Route = {
      method: 'GET',
      path: '/console/*',
      description: "The console's list of worlds",
      access: 'read',
      returns: { 'application/json': {} },
      async handle(exchange) {
        if (exchange.url.pathname !== '/console/worlds') return exchange.text(404, 'not found\n');
        exchange.json(await (allWorlds?.() ?? graphs.source.names()));
      },
    };
    // A later route takes the place of an earlier one.
    return { routes: [...PAGE_ROUTES, aboutServer, aboutWorld('GET'), aboutWorld('POST')] };
  };
}
