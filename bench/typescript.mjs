// Lets Node run the benchmarks' TypeScript as the build would compile it. General loaders keep
// function names by wrapping every closure, which would be measured along with the product.
import { readFileSync } from 'node:fs';
import { register } from 'node:module';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) register(import.meta.url);

export async function load(url, context, next) {
  if (!url.endsWith('.ts')) return next(url, context);
  const { transformSync } = await import('esbuild');
  const options = { loader: 'ts', format: 'esm', target: 'node20', sourcefile: url };
  const { code } = transformSync(readFileSync(new URL(url), 'utf8'), options);
  return { format: 'module', source: code, shortCircuit: true };
}
