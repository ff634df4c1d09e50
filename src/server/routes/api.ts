import { describeApi } from '../http/openapi.ts';
import type { Route } from '../http/route.ts';
import { textOf } from '../request-buffer.ts';
import { Envelope } from '../rpc/envelope.ts';

const REQUEST = {
  type: 'object',
  required: ['method'],
  properties: {
    id: { type: ['string', 'number', 'null'] },
    method: { type: 'string' },
    params: { type: 'object' },
  },
};
const REPLY = { type: 'object', properties: { id: {}, result: {}, error: { type: 'object' } } };

export function apiRoutes(allRoutes: () => readonly Route[], version: string): Route[] {
  return [
    {
      method: 'POST',
      path: '/v1/rpc',
      description: "Call any of the socket's methods, other than a subscription",
      access: 'read',
      accepts: { 'application/json': REQUEST },
      returns: { 'application/json': REPLY },
      async handle(exchange) {
        const body = await exchange.body();
        const envelope = new Envelope(exchange.services.dispatcher);
        const reply = await exchange
          .within((call) => envelope.run(textOf(body), call))
          .then((result) => envelope.success(result))
          .catch((error) => envelope.failure(error));
        exchange.send(200, 'application/json', reply);
      },
    },
    {
      method: 'GET',
      path: '/openapi.json',
      description: 'The OpenAPI description of these routes',
      access: 'open',
      returns: { 'application/json': { type: 'object' } },
      handle: (exchange) => exchange.json(describeApi(allRoutes(), version)),
    },
  ];
}
