import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Browser, Locator, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { launchChromium } from '../support/browser.ts';
import { orrery, type Running, startOrrery } from '../support/cli.ts';
import { startDaemon } from '../support/daemon.ts';
import { DocFolder, serviceBlocks } from '../support/doc-blocks.ts';
import { needsProgram } from '../support/needs.ts';
import { scratch } from '../support/scratch.ts';

const PATIENCE_MS = 40_000;
const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');
const MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>';

const soon = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: PATIENCE_MS });
const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
const seqOf = async (page: Page) =>
  Number(await page.locator('[data-seq]').getAttribute('data-seq'));
const pixels = (page: Page) => page.locator('.map canvas').evaluate((each) => each.toDataURL());
const sees = (page: Page, text: string | RegExp) => page.getByText(text).first().waitFor();

function cells(table: Locator): Promise<string[][]> {
  return table
    .locator('tbody tr')
    .evaluateAll((rows) =>
      rows.map((row) => [...row.cells].map((cell) => cell.textContent.trim())),
    );
}

const properties = async (page: Page) =>
  Object.fromEntries(await cells(page.getByRole('table', { name: 'Properties' })));
const result = (page: Page) => cells(page.getByRole('table', { name: 'Result' }));

async function typeQuery(page: Page, text: string): Promise<void> {
  await page.getByRole('tab', { name: 'Query' }).click();
  await page.getByRole('textbox', { name: 'Cypher query' }).press('ControlOrMeta+a');
  await page.keyboard.insertText(text);
}

async function runQuery(page: Page, text: string): Promise<void> {
  await typeQuery(page, text);
  await page.keyboard.press('ControlOrMeta+Enter');
}

async function expectAccessible(page: Page): Promise<void> {
  await page.evaluate(AXE);
  const { violations } = await page.evaluate('axe.run({ resultTypes: ["violations"] })');
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect(serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
}

async function addressOf(running: Running): Promise<string> {
  onTestFinished(async () => void (await running.stop()));
  return (await running.waitFor(/The console is at (\S+)/))[1];
}

async function observe(url: string, rows: object[], world = 'default'): Promise<void> {
  const body = JSON.stringify(rows.map((row) => ({ source: 'cam', time: 1_700_000_000, ...row })));
  const response = await fetch(`${url}/v1/observe?world=${world}`, { method: 'POST', body });
  expect(response.status).toBe(200);
}

describe.runIf(needsProgram('chromium'))('the console in Chromium', () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  /** The test fails if the page throws, breaks its policy or asks another server. */
  async function visit(url: string, options = {}): Promise<Page> {
    const page = await browser.newPage({ viewport: { width: 1200, height: 760 }, ...options });
    const faults: string[] = [];
    page.setDefaultTimeout(PATIENCE_MS);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (line) => /Content Security/.test(line.text()) && faults.push(line.text()));
    page.on('request', (request) => {
      if (!request.url().startsWith(new URL(url).origin)) faults.push(request.url());
    });
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  }

  it('shows the demo moving, pauses and plays it, and explains a position', async () => {
    const page = await visit(await addressOf(startOrrery(['demo', '--ui', '--http', '0'])));
    const [first, picture] = [await seqOf(page), await pixels(page)];
    await soon(() => seqOf(page)).toBeGreaterThan(first);
    await soon(async () => (await pixels(page)) === picture).toBe(false);

    await page.keyboard.press('Space');
    await page.getByRole('slider').press('PageDown');
    await soon(async () => page.url()).toMatch(/seq=/);
    const paused = Number(await page.getByRole('slider').getAttribute('aria-valuenow'));
    await soon(() => seqOf(page)).toBe(paused);
    await expectAccessible(page);

    await page.getByRole('button', { name: /^robot-1/ }).press('Enter');
    const claims = page.getByRole('table', { name: 'Claims on position' });
    await claims.waitFor();
    const rows = await cells(claims);
    expect(rows.filter((row) => row[3] === 'fused').length).toBeGreaterThan(1);
    expect(rows.find(([source]) => source.includes('planner'))?.[3]).toMatch(/outranked|too old/);
    await page.getByRole('img', { name: /^confidence over time/ }).waitFor();
    await expectAccessible(page);

    await page.keyboard.press('c');
    await page.getByRole('slider').press('PageDown');
    await sees(page, "(:Robot 'robot-1')");
    await page.emulateMedia({ colorScheme: 'dark' });
    await expectAccessible(page);

    await page.keyboard.press('4');
    await sees(page, 'beacon-1');
    await sees(page, 'located');
    await expectAccessible(page);
    const before = await seqOf(page);
    await button(page, 'Play').click();
    await soon(() => seqOf(page)).toBeGreaterThan(before);
  });

  it("reads what the command line's AS OF reads, and a link shows the same", async () => {
    const folder = new DocFolder();
    const [prepare, serve] = serviceBlocks('docs/console.md').slice(1);
    await folder.run(prepare);
    const url = await addressOf(folder.shell(`exec ${serve.code.replace(':8080', ':0')}`));
    const page = await visit(url);
    const head = await seqOf(page);
    await soon(() => page.getByRole('slider').getAttribute('aria-valuemax')).toBe(`${head}`);
    await page.getByRole('button', { name: /^person-1 / }).click();
    await page.getByRole('slider').click({ position: { x: 500, y: 20 } });
    await soon(() => seqOf(page)).toBeLessThan(head);
    const seq = await seqOf(page);

    const asOf = async (moment: string) => {
      const query = `MATCH (p:Person {id: 'person-1'}) AS OF ${moment}
        RETURN p.x AS x, p.y AS y, p._confidence AS _confidence`;
      const args = ['query', query, '--json', '--data-dir', join(folder.path, 'venue')];
      const [row] = (await orrery(args)).json().rows;
      return Object.fromEntries(Object.entries(row).map(([key, value]) => [key, `${value}`]));
    };
    const then = await asOf(`seq ${seq}`);
    await soon(() => properties(page)).toMatchObject(then);
    await runQuery(page, "MATCH (p:Person {id: 'person-1'}) RETURN p.x");
    await soon(() => result(page)).toEqual([[then.x]]);

    await soon(async () => page.url()).toContain('q=MATCH');
    const colleague = await visit(page.url(), { viewport: { width: 820, height: 1180 } });
    await soon(() => result(colleague)).toEqual([[then.x]]);
    await colleague.reload();
    await colleague.getByRole('tab', { name: 'Inspector' }).click();
    await soon(() => properties(colleague)).toMatchObject(then);
    expect(await seqOf(colleague)).toBe(seq);

    await button(page, 'Event time').click();
    await page.getByRole('slider').click({ position: { x: 300, y: 20 } });
    const timeMs = await page.getByRole('slider').getAttribute('aria-valuenow');
    const atTime = await asOf(`TIME datetime('${new Date(Number(timeMs)).toISOString()}')`);
    expect(atTime.x).not.toBe(then.x);
    await soon(() => result(page)).toEqual([[atTime.x]]);
  });

  it('completes, runs, draws and underlines queries, and never writes for a link', async () => {
    const { url } = await startDaemon();
    const write = "CREATE (:Crate {id: 'a'})-[:ON]->(:Pallet {id: 'b'})";
    const page = await visit(`${url}/#tab=query&q=${encodeURIComponent(write)}`);
    await sees(page, 'This query writes, so it never runs by itself');
    await sees(page, 'This world is empty');
    await page.getByRole('button', { name: /^Run/ }).click();
    await sees(page, '2 nodes · 1 relationship');

    await runQuery(page, 'MATCH (c:Crate)\nRETRUN c');
    await soon(() => page.locator('.cm-lintRange-error').allTextContents()).toEqual(['RETRUN']);
    await sees(page, 'PARSE_FAILED');
    await expectAccessible(page);

    await typeQuery(page, 'MATCH (n');
    await page.keyboard.type(':Pa');
    await page.locator('.cm-tooltip-autocomplete').getByText('Pallet').waitFor();
    await runQuery(page, 'EXPLAIN MATCH (c:Crate)-->(p) RETURN p');
    await page.getByRole('region', { name: 'Plan' }).locator('li li').first().waitFor();

    await runQuery(page, 'MATCH (c:Crate) RETURN c.id ORDER BY c.id');
    await page.getByLabel('Live query').check();
    await observe(url, [{ label: 'Crate', id: 'c', x: 1, y: 2 }]);
    await soon(() => result(page)).toEqual([['a'], ['c']]);
    await button(page, 'On map').click();
    await sees(page, '2 marked on the map');
    await runQuery(page, 'MATCH p = ()-->() RETURN p');
    await button(page, 'Graph').click();
    await page.getByLabel(/^Result graph/).waitFor();
    await expectAccessible(page);
  });

  it('shows markup as text, changes world, and outlives the daemon', async () => {
    const folder = scratch();
    const args = ['--data-dir', join(folder, 'data')];
    const daemon = await startDaemon(args, { folder });
    await observe(daemon.url, [
      { id: MARKUP, x: 3, y: 4, note: MARKUP },
      { id: 'bad', confidence: 7 },
    ]);
    await observe(daemon.url, [{ id: 'gull', latitude: 51.5, longitude: -0.1 }], 'coast');
    const page = await visit(daemon.url);
    await sees(page, MARKUP);
    // A lone entity is in the middle of the map.
    await page.locator('.map canvas').click();
    await soon(() => properties(page)).toMatchObject({ id: MARKUP, note: MARKUP });
    expect(await page.locator('main img, .panel b').count()).toBe(0);
    expect(await page.title()).toBe('Orrery');
    await page.getByRole('tab', { name: 'Health' }).click();
    await page
      .getByRole('list', { name: 'Dead letters' })
      .getByText(/confidence/)
      .first()
      .waitFor();
    await page.getByRole('tab', { name: 'Inspector' }).click();

    await daemon.stop('SIGKILL');
    await sees(page, 'The server is not answering');
    await expectAccessible(page);
    await startDaemon([...args, '--http', new URL(daemon.url).host], { folder });
    await observe(daemon.url, [{ id: MARKUP, x: 5, y: 4, time: 1_700_000_009 }]);
    await soon(() => properties(page)).toMatchObject({ x: '5' });
    await soon(() => page.locator('.notice').count()).toBe(0);

    await page.getByRole('combobox', { name: 'World' }).selectOption('coast');
    await page.getByRole('button', { name: /^gull/ }).waitFor();
  });

  it('follows a directory that another process writes, over a floor plan', async () => {
    const data = join(scratch(), 'data');
    const daemon = await startDaemon(['--data-dir', data]);
    const page = await visit(
      await addressOf(startOrrery(['ui', '--data-dir', data, '--http', '0'])),
    );
    await sees(page, 'This world is empty');
    await observe(daemon.url, [
      { id: 'a', x: 0, y: 0 },
      { id: 'b', x: 9, y: 9 },
    ]);
    await sees(page, '2 nodes');

    const svg =
      '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><path d="M0 0h9v9H0"/></svg>';
    const file = { name: 'plan.svg', mimeType: 'image/svg+xml', buffer: Buffer.from(svg) };
    await page.getByText('Layers').click();
    await page.getByLabel('Add a floor plan').setInputFiles(file);
    const redInTheMiddle = (canvas) =>
      canvas.getContext('2d').getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data[0];
    await soon(() => page.locator('.map canvas').evaluate(redInTheMiddle)).toBeLessThan(150);
  });

  it('asks for a token, and keeps it out of the address', async () => {
    const page = await visit((await startDaemon(['--read-token', 'secret'])).url);
    await sees(page, 'This server needs a token');
    await expectAccessible(page);
    for (const [token, outcome] of [
      ['wrong', 'That token was refused'],
      ['secret', 'This world is empty'],
    ]) {
      await page.getByLabel('Token').fill(token);
      await page.keyboard.press('Enter');
      await sees(page, outcome);
    }
    await runQuery(page, 'CREATE ()');
    await sees(page, 'FORBIDDEN');
    expect(page.url()).not.toContain('secret');
  });
});
