import { z } from 'zod';
import type { Method } from '../rpc/method.ts';
import type { Content, Route } from './route.ts';

const ERROR_SCHEMA = {
  type: 'object',
  required: ['ok', 'code', 'message'],
  properties: {
    ok: { const: false },
    code: { type: 'string' },
    message: { type: 'string' },
    recovery_suggestion: { type: 'string' },
    failing_field: { type: 'string' },
    line: { type: 'integer' },
    column: { type: 'integer' },
    excerpt: { type: 'string' },
  },
};

/** The JSON Schema of a method's parameters. */
export function paramsSchema(method: Method): object {
  const { $schema: _, ...schema } = z.toJSONSchema(method.params, {
    io: 'input',
    unrepresentable: 'any',
  });
  return schema;
}

function content(schemas: Content): object {
  return Object.fromEntries(Object.entries(schemas).map(([type, schema]) => [type, { schema }]));
}

function operation({ description, access, query = {}, accepts, returns }: Route): object {
  const parameters = Object.entries(query).map(([name, description]) => ({
    name: name.replace('?', ''),
    in: 'query',
    required: !name.endsWith('?'),
    description,
    schema: { type: 'string' },
  }));
  return {
    summary: description,
    security: access === 'open' ? [] : [{ token: [access] }, {}],
    parameters,
    requestBody: accepts && { required: true, content: content(accepts) },
    responses: {
      200: { description: 'Success', content: content(returns) },
      default: { $ref: '#/components/responses/Error' },
    },
  };
}

/** The OpenAPI description of the routes. Those that take a whole tree of paths are left out. */
export function describeApi(routes: readonly Route[], version: string): object {
  const paths: Record<string, object> = {};
  for (const route of routes.filter(({ path }) => !path.endsWith('/*'))) {
    paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: operation(route) };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Orrery daemon', version, license: { name: 'MIT', identifier: 'MIT' } },
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: {
        Error: { description: 'Failure', content: content({ 'application/json': ERROR_SCHEMA }) },
      },
    },
  };
}
