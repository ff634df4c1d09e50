import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { orrery, type Running, startOrrery } from '../support/cli.ts';
import { startDaemon } from '../support/daemon.ts';
import { DocFolder, serviceBlocks } from '../support/doc-blocks.ts';
import { needsProgram } from '../support/needs.ts';
import { scratch } from '../support/scratch.ts';
import {
  button,
  cells,
  expectAccessible,
  pixels,
  properties,
  result,
  runQuery,
  sees,
  seqOf,
  soon,
  typeQuery,
  useBrowser,
} from './page.ts';

const MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>';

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
  const visit = useBrowser();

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

  it('winds Health and Why back on both axes', async () => {
    const { url } = await startDaemon();
    const time = (seconds: number) => 1_700_000_000 + seconds;
    await observe(url, [{ id: 'a', x: 0, y: 0, kind: 'person', frame_id: 'map' }]);
    await fetch(`${url}/query`, {
      method: 'POST',
      body: 'CREATE LIVE VIEW everyone AS MATCH (n) RETURN n.id',
    });
    await observe(url, [
      { id: 'b', x: 9, y: 9, time: time(60), source: 'lidar', frame_id: 'odom' },
      { id: 'a', x: 4, y: 0, kind: 'pallet', source: 'late', confidence: 1, time: time(0.1) },
      { id: 'bad', confidence: 7 },
    ]);
    const page = await visit(`${url}/#tab=health`);
    const table = (name: string) => cells(page.getByRole('table', { name }));
    const figures = () => page.locator('.figures dd').allTextContents();
    await soon(() => table('Views')).toEqual([['everyone', 'incremental', '2', '0']]);
    expect((await figures())[2]).toBe('1');
    await page.getByRole('combobox', { name: 'Frame' }).selectOption('map');
    await sees(page, '1 without a position here');

    await page.goto(`${url}/#tab=health&seq=1`);
    await sees(page, 'At seq 1');
    expect(await table('Sources')).toEqual([['cam', 'newest', '–', '–']]);
    await sees(page, 'None was defined.');
    await sees(page, 'No input was rejected.');

    await page.goto(`${url}/#tab=health&time=${time(1) * 1000}&label=Entity&id=a`);
    await sees(page, 'At 2023-11-14 22:13:21.000');
    expect(await table('Sources')).toEqual([
      ['cam', '1 s earlier', '2 m', '1 of 2'],
      ['late', '900 ms earlier', '2 m', '0 of 2'],
    ]);
    expect(await table('Views')).toEqual([['everyone', 'defined', '1', 'not recorded']]);
    expect(await figures()).toEqual(['0.4', expect.stringMatching(/years/), '0']);
    await expectAccessible(page);

    await page.getByRole('tab', { name: 'Inspector' }).click();
    await soon(() => properties(page)).toMatchObject({ x: '2', kind: 'pallet' });
    const claims = await table('Claims on position');
    expect(claims.map(([, claim]) => claim)).toEqual(['0.00, 0.00', '4.00, 0.00']);
    await sees(page, 'disputed');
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
