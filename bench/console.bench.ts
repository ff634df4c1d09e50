/** The console in headless Chromium, drawing without a GPU, on a world whose entities all move. */
import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { openWorlds } from '../src/database/index.ts';
import { consoleExtension, createLog, localWorlds, startServer } from '../src/server/index.ts';
import { launchChromium } from '../test/support/browser.ts';
import { percentile, report, scale, spread, target } from './measure.ts';

const ENTITIES = 10_000 * scale;
const TICK_MS = 100;
const TICKS = 60;
const SCRUBS = 40;
/** Scrubbing stays within this share of the history, at its end. */
const RECENT = 0.5;

/** Notes the gaps between frames, and how long each scene took from its arrival to its painting. */
const WATCH = `
  window.gaps = [];
  window.updates = [];
  let lastMs = performance.now();
  requestAnimationFrame(function frame() {
    gaps.push(performance.now() - lastMs);
    lastMs = performance.now();
    requestAnimationFrame(frame);
  });
  window.painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const { text } = Response.prototype;
  Response.prototype.text = async function () {
    const body = await text.call(this);
    const startMs = performance.now();
    const note = () => updates.push({ ms: performance.now() - startMs, bytes: body.length });
    if (this.url.includes('/scene')) setTimeout(() => painted().then(note));
    return body;
  };
  window.changed = () => new Promise((done) => {
    const watcher = new MutationObserver(() => done(watcher.disconnect()));
    watcher.observe(document.querySelector('[data-seq]'), { attributes: true });
  });
  addEventListener('pointerdown', ({ timeStamp }) => {
    window.scrubbed = changed().then(painted).then(() => performance.now() - timeStamp);
  }, true);
`;

execFileSync(process.execPath, ['scripts/ready.mjs'], { stdio: 'inherit' });
const worlds = openWorlds(null);
const database = worlds.get();
const startMs = Date.now() - 60_000;

function move(tick: number, entities: number): void {
  const rows = Array.from({ length: entities }, (_, at) => {
    const [radius, angle] = [Math.sqrt(at), at * 2.4 + tick / 100];
    return {
      id: `e${at}`,
      label: at % 5 ? 'Person' : 'Robot',
      source: 'cam',
      time: startMs + tick * TICK_MS,
      confidence: 0.3 + (at % 8) / 10,
      x: 1.5 * radius * Math.cos(angle),
      y: radius * Math.sin(angle),
    };
  });
  database.observe(rows);
}

move(0, ENTITIES);
const server = await startServer({
  version: '',
  log: createLog((line) => process.stderr.write(line)),
  worlds: localWorlds(worlds),
  http: { host: '127.0.0.1', port: 0 },
  extensions: [consoleExtension()],
});
const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await page.addInitScript(WATCH);
  await page.goto(server.url as string);
  await page.locator('[data-seq]').waitFor();
  await sleep(500);
  type Update = { ms: number; bytes: number };
  const [whole] = await page.evaluate<Update[]>('gaps.splice(0), updates.splice(0)');

  for (let tick = 1; tick <= TICKS; tick++) {
    const due = sleep(TICK_MS);
    move(tick, ENTITIES);
    await due;
  }
  const [gaps, updates] = await page.evaluate<[number[], Update[]]>('[gaps, updates]');
  const updateMs = updates.map(({ ms }) => ms);
  report(`${ENTITIES} entities, each moving ${1000 / TICK_MS} times a second`, 'ms', {
    'between frames': spread(gaps),
    'from a delta arriving to its painting': spread(updateMs),
  });
  console.log(`  ${updates.length} scenes were drawn for ${TICKS} commits`);
  target('frame time in ms, 95th percentile', percentile(gaps, 0.95), { atMost: 33 });

  await sleep(500);
  move(TICKS + 1, ENTITIES / 100);
  await sleep(1000);
  const few = await page.evaluate<Update>('updates.at(-1)');
  report('Sent to the page', 'kB', {
    'the whole scene': whole.bytes / 1000,
    'when all have moved': updates[0].bytes / 1000,
    'when 1% have moved': few.bytes / 1000,
  });

  const slider = page.getByRole('slider');
  const width = (await slider.boundingBox())?.width ?? 0;
  const scrubs: number[] = [];
  for (let at = 1; at <= SCRUBS; at++) {
    await slider.click({ position: { x: width * (1 - RECENT * ((at * 0.618) % 1)), y: 20 } });
    scrubs.push(await page.evaluate<number>('scrubbed'));
  }
  report(`Jumps within the last ${database.seq * RECENT} seqs`, 'ms', {
    'from the press to the painting': spread(scrubs),
  });
  target('scrub latency in ms, median', percentile(scrubs, 0.5), { atMost: 100 });
} finally {
  await browser.close();
  await server.close();
  worlds.close();
}
