import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { Route } from '../http/route.ts';

const ASSET_TYPES = new Map([
  ['console.js', 'text/javascript; charset=utf-8'],
  ['console.css', 'text/css; charset=utf-8'],
  ['console.svg', 'image/svg+xml'],
]);

/** The build puts the page's files beside the bundle that this module is part of. */
function assetUrl(name: string): URL {
  const { url } = import.meta;
  return new URL(url.endsWith('.ts') ? `../../../dist/${name}` : name, url);
}

/** The nonce is for the one style sheet that the editor makes. */
function policy(nonce: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; ');
}

/** Addresses are relative, so that a proxy may serve it below a path. */
function html(nonce: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Orrery</title>
<link rel="icon" href="assets/console.svg">
<link rel="stylesheet" href="assets/console.css">
<script type="module" src="assets/console.js" nonce="${nonce}"></script>
<body><noscript>The console needs JavaScript.</noscript></body>
</html>
`;
}

/** They hold no data, so they need no token: the page asks for one. */
export const PAGE_ROUTES: readonly Route[] = [
  {
    method: 'GET',
    path: '/',
    description: 'The console',
    access: 'open',
    returns: { 'text/html': { type: 'string' } },
    handle(exchange) {
      const nonce = randomBytes(16).toString('base64');
      exchange.send(200, 'text/html; charset=utf-8', html(nonce), {
        'Content-Security-Policy': policy(nonce),
        'Referrer-Policy': 'same-origin',
      });
    },
  },
  {
    method: 'GET',
    path: '/assets/*',
    description: "The console's script, style sheet and icon",
    access: 'open',
    returns: {},
    async handle(exchange) {
      const name = exchange.url.pathname.slice('/assets/'.length);
      const type = ASSET_TYPES.get(name);
      if (type === undefined) exchange.text(404, 'not found\n');
      else exchange.send(200, type, await readFile(assetUrl(name)));
    },
  },
];
