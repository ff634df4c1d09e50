export { serveHttp } from './http.ts';
export { createMcpServer, serveStdio } from './server.ts';
export { TOOLS } from './tools.ts';
