export type { GraphAccess } from './access.ts';
export { type HttpOptions, serveHttp } from './http.ts';
export { createMcpServer, type McpOptions, serveStdio } from './server.ts';
export { TOOLS } from './tools.ts';
