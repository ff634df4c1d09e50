import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/cli.ts';

const pagesUnder = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name));

function anchorsOf(path) {
  const headings = readFileSync(path, 'utf8').match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((text) =>
    text
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

function brokenLinksIn(page) {
  const prose = readFileSync(join(ROOT, page), 'utf8').replace(/```[\s\S]*?```|`[^`\n]*`/g, '');
  return (prose.match(/(?<=\]\()(?!https?:)[^)]+/g) ?? []).flatMap((link) => {
    const [file, anchor] = link.split('#');
    const path = join(ROOT, file ? join(dirname(page), file) : page);
    const leadsThere = existsSync(path) && (!anchor || anchorsOf(path).includes(anchor));
    return leadsThere ? [] : `${page}: ${link}`;
  });
}

test('every link between pages leads to a file and a heading that exist', () => {
  const pages = ['README.md', 'CONTRIBUTING.md', ...pagesUnder('docs'), ...pagesUnder('examples')];
  expect(pages.flatMap(brokenLinksIn)).toEqual([]);
});

test.each(['CONTRIBUTING.md', 'docs/architecture.md'])('the files that %s names exist', (page) => {
  const files = ['src', 'test', 'scripts'].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).map((name) => `/${folder}/${name}`),
  );
  const named = readFileSync(join(ROOT, page), 'utf8').match(/(?<=`)[\w/-]+\.ts(?=`)/g);
  expect(named.filter((name) => !files.some((file) => file.endsWith(`/${name}`)))).toEqual([]);
});
