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
      const name = exchange.url.pathname.slice('/console/'.length);
      if (name === 'worlds') return exchange.json(await (allWorlds?.() ?? graphs.source.names()));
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

    const route = (method: Route['method']): Route => ({
      method,
      path: '/console/*',
      description: "The console's own questions",
      access: 'read',
      query: { 'world?': 'The world' },
      returns: { 'application/json': {} },
      handle,
    });
    return { routes: [...PAGE_ROUTES, route('GET'), route('POST')] };
  };
}
