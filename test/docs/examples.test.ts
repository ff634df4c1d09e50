import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/cli.ts';
import { type DocBlock, DocFolder, docBlocks } from '../support/doc-blocks.ts';
import { needsShared } from '../support/needs.ts';

const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];

for (const page of pages.filter((path) => path.endsWith('.md'))) {
  const blocks = docBlocks(page).filter(({ tags }) => !tags.includes('service'));
  if (blocks.length === 0) continue;
  const runnable = !blocks.some(({ code }) => code.includes('../shared')) || needsShared('data');

  test.runIf(runnable)(`the examples of ${page} run`, { timeout: 180_000 }, async () => {
    const folder = new DocFolder();
    for (const block of blocks) await folder.run(block);
  });
}

test('an example that does not end as its page says is caught', async () => {
  const folder = new DocFolder();
  const run = (language: DocBlock['language'], code: string, ...tags: string[]) =>
    folder.run({ language, code, tags, place: 'page.md:7' });

  await expect(run('sh', 'false | cat\ntrue')).rejects.toThrow('page.md:7 ended with code 1');
  await expect(run('sh', 'true', 'fails')).rejects.toThrow('ended with code 0');
  await expect(run('js', 'throw new Error("stale")')).rejects.toThrow('stale');
  await expect(run('cypher', 'RETRUN 1')).rejects.toThrow('PARSE_FAILED');
});
