/**
 * The built daemon reads Kafka at a steady rate, beside views, subscribers, queries, checkpoints and
 * the console. It fails unless memory, handles and latency stay flat.
 */
import { equal } from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Browser } from 'playwright-core';
import { openPublisher, type Publisher } from '../src/ingest/index.ts';
import { launchChromium } from '../test/support/browser.ts';
import { KafkaNode } from '../test/support/kafka-node.ts';
import { type Daemon, withDaemon } from './daemon/daemon-process.ts';
import { exitOnSignals, format, percentile, scale } from './measure.ts';
import { openConsole } from './soak/console-page.ts';
import {
  FIXTURES,
  FOLLOWED_VIEW,
  FRAMES_PER_S,
  framesOf,
  PEOPLE,
  SWEEPS_PER_S,
  VIEWS,
} from './soak/crowd.ts';
import { Readers } from './soak/readers.ts';
import { compareQuarters, printHeadings, printSample, type Sample } from './soak/verdict.ts';

const MINUTES = Number(process.env.BENCH_MINUTES ?? 20);
/**
 * The daemon keeps eight segments' ledgers for the console, so warm-up must have eight checkpoints.
 * One comes with each sample, and a full run's log grows enough for another between them.
 */
const SAMPLES = MINUTES * scale >= 20 ? 20 : 36;
const MIB = 1 << 20;
const HISTORY_BYTES = Math.ceil(16 * scale) * MIB;
/** Past its length and this, the run has hung. */
const GRACE_MS = 300_000;

/** Publishes a sweep at each tick until it is stopped. A failed send ends the process. */
function startFeed(publisher: Publisher) {
  let [sweeps, stopped] = [0, false];
  const feeding = (async () => {
    for (const startMs = performance.now(); !stopped; sweeps++) {
      await publisher.send(framesOf(sweeps));
      await sleep(Math.max(0, startMs + ((sweeps + 1) * 1000) / SWEEPS_PER_S - performance.now()));
    }
  })();
  return {
    sweeps: () => sweeps,
    stop() {
      stopped = true;
      return feeding;
    },
  };
}

async function awaitIngested({ metric }: Daemon, observations: number): Promise<void> {
  for (let tries = 0; (await metric('observations_total')) < observations; tries++) {
    if (tries === 300) throw new Error(`The daemon did not reach ${observations} observations`);
    await sleep(100);
  }
}

async function sampleProcess({ child, client, metric }: Daemon) {
  const lagS = (await metric('kafka_lag')) / FRAMES_PER_S;
  const { rows } = await client.query('CALL db.stats() YIELD historyBytes RETURN historyBytes');
  child.send('sample');
  const [{ rssBytes, heapBytes, descriptors, handles }] = await once(child, 'message');
  const [rssMiB, heapMiB, historyMiB] = [rssBytes, heapBytes, rows[0][0]].map((n) => n / MIB);
  return { rssMiB, heapMiB, historyMiB, descriptors, handles, lagS };
}

/** Prints a line for each interval. */
async function takeSamples(daemon: Daemon, browser: Browser, sweeps: () => number) {
  const page = await openConsole(browser, daemon.url);
  const readers = await Readers.open(daemon);
  const samples: Sample[] = [];
  const startMs = performance.now();
  const elapsedS = () => (performance.now() - startMs) / 1000;
  printHeadings();
  for (let at = 1; at <= SAMPLES; at++) {
    const [fromS, cpuS] = [elapsedS(), await daemon.metric('cpu_seconds_total')];
    const seconds = Math.max(1, (at * MINUTES * 60) / SAMPLES - fromS);
    const { point, scan, recent, old, livez } = await readers.run(seconds, sweeps);
    const usedS = (await daemon.metric('cpu_seconds_total')) - cpuS;
    samples.push({
      minute: elapsedS() / 60,
      cpuPercent: (100 * usedS) / (elapsedS() - fromS),
      pointP50: percentile(point, 0.5),
      pointP99: percentile(point, 0.99),
      scanP50: percentile(scan, 0.5),
      scanP99: percentile(scan, 0.99),
      recentP50: percentile(recent, 0.5),
      recentP99: percentile(recent, 0.99),
      old,
      livezP99: percentile(livez, 0.99),
      livezMax: percentile(livez, 1),
      ...(await sampleProcess(daemon)),
      pageMiB: (await page.sample()) / MIB,
    });
    printSample(samples[at - 1]);
  }
  await readers.close();
  return samples;
}

/** Gives what went wrong. */
async function soak(daemon: Daemon, browser: Browser, publisher: Publisher): Promise<string[]> {
  const { client, metric } = daemon;
  await client.query(FIXTURES);
  for (const [view, query] of Object.entries(VIEWS)) {
    await client.query(`CREATE LIVE VIEW ${view} AS ${query}`);
  }
  // A view is kept up from when it is first listed.
  await client.query('CALL db.views()');
  let [deltas, heldRows] = [0, 0];
  client.watch({ view: FOLLOWED_VIEW }).subscribe(({ reset, added, removed }) => {
    deltas++;
    heldRows = (reset ? 0 : heldRows) + added.length - removed.length;
  });
  const feed = startFeed(publisher);
  const samples = await awaitIngested(daemon, PEOPLE)
    .then(() => takeSamples(daemon, browser, feed.sweeps))
    .finally(feed.stop);
  const sent = feed.sweeps() * PEOPLE;
  await awaitIngested(daemon, sent);
  // The last delta waits for its fsync.
  await sleep(1000);

  const files = readdirSync(join(daemon.dataDir, 'history'));
  const checkpoints = files.filter((name) => name.includes('.log')).length;
  console.log(`\n${format(sent)} observations, ${checkpoints} checkpoints, ${deltas} deltas`);
  const views = await client.query('CALL db.views() YIELD name, rowCount RETURN name, rowCount');
  const rowCounts = Object.fromEntries(views.rows);
  for (const [view, query] of Object.entries(VIEWS)) {
    equal(rowCounts[view], (await client.query(query)).row_count, `${view} has the wrong rows`);
  }
  const history = samples.map(({ historyMiB }) => historyMiB * MIB);
  const conditions = {
    'history did not fill in warm-up':
      Math.max(...history.slice(0, SAMPLES / 4)) > 0.75 * HISTORY_BYTES,
    'observations were lost or repeated': (await metric('observations_total')) === sent,
    'the subscriber has the wrong rows': heldRows === rowCounts[FOLLOWED_VIEW],
    'the subscriber missed deltas': (await metric('view_gaps_total')) === 0,
  };
  return [
    ...compareQuarters(samples).map((heading) => `${heading} grew`),
    ...Object.entries(conditions).flatMap(([fault, holds]) => (holds ? [] : [fault])),
  ];
}

exitOnSignals();
setTimeout(
  () => {
    throw new Error('The soak has hung');
  },
  MINUTES * 60_000 + GRACE_MS,
).unref();
console.log(
  `${MINUTES} minutes of ${PEOPLE * SWEEPS_PER_S} observations/s. Latencies are in ms.\n`,
);

const broker = await KafkaNode.start();
const [brokers, topic] = [[broker.address()], 'crowd'];
const publisher = await openPublisher({ brokers, topic, partitions: 2 });
const browser = await launchChromium();
try {
  const source = ['--brokers', broker.address(), '--topic', topic];
  const ageing = ['--half-life', '5s', '--expire-after', '20s'];
  const history = ['--history-memory', `${HISTORY_BYTES / MIB}MiB`];
  const probe = ['--expose-gc', '--require', join(import.meta.dirname, 'soak', 'probe.cjs')];
  const run = (daemon: Daemon) => soak(daemon, browser, publisher);
  const faults = await withDaemon([...source, ...ageing, ...history], run, probe);
  console.log(`\n  => ${faults.length > 0 ? `FAILED: ${faults.join('; ')}` : 'Passed: all flat'}`);
  if (faults.length > 0) process.exitCode = 1;
} finally {
  publisher.close();
  await browser.close();
  await broker.stop();
}
