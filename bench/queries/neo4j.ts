import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import neo4j from 'neo4j-driver';
import { neo4jClassPath } from '../../test/neo4j/neo4j.ts';
import { freePorts } from '../../test/support/ports.ts';
import type { Contender } from './contenders.ts';

const START_TIMEOUT_MS = 180_000;

/** A fixed heap, and the flags that Neo4j's own configuration sets for speed. */
const JVM_FLAGS = [
  '-Xms1g',
  '-Xmx1g',
  '-XX:+UseG1GC',
  '-XX:+UnlockExperimentalVMOptions',
  '-XX:+TrustFinalNonStaticFields',
  '-XX:+DisableExplicitGC',
  '-Dio.netty.tryReflectionSetAccessible=true',
  ...['java.nio', 'java.io', 'sun.nio.ch'].map(
    (name) => `--add-opens=java.base/${name}=ALL-UNNAMED`,
  ),
];

const SETTINGS = [
  'dbms.usage_report.enabled=false',
  'dbms.security.auth_enabled=false',
  'server.http.enabled=false',
  'server.bolt.enabled=true',
  'server.memory.pagecache.size=1g',
  'db.tx_log.preallocate=false',
];

/** It has no mode without files, so they go in memory where the system offers that. */
function makeHome(): string {
  const inMemory = existsSync('/dev/shm');
  if (!inMemory) console.log('Neo4j keeps its files on disk, and syncs each commit');
  return mkdtempSync(join(inMemory ? '/dev/shm' : tmpdir(), 'orrery-neo4j-'));
}

async function startServer() {
  const [classPath, [port]] = await Promise.all([neo4jClassPath(), freePorts(1)]);
  const home = makeHome();
  const settings = [...SETTINGS, `server.bolt.listen_address=127.0.0.1:${port}`];
  writeFileSync(join(home, 'neo4j.conf'), settings.join('\n'));
  const main = [
    'org.neo4j.server.CommunityEntryPoint',
    `--home-dir=${home}`,
    `--config-dir=${home}`,
  ];
  const child = spawn('java', [...JVM_FLAGS, '-cp', classPath, ...main, '--console-mode']);
  const remove = () => rmSync(home, { recursive: true, force: true, maxRetries: 3 });
  const abandon = () => {
    child.kill('SIGKILL');
    remove();
  };
  process.once('exit', abandon);
  async function stop(): Promise<void> {
    if (child.kill('SIGKILL')) await once(child, 'exit');
    process.off('exit', abandon);
    remove();
  }
  const started = new Promise<void>((resolve, reject) => {
    let log = '';
    const note = (chunk: Buffer) => {
      log = (log + chunk).slice(-3000);
      if (log.includes('Started.')) resolve();
    };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', note);
    child.on('error', reject).on('close', () => reject(new Error(`It ended:\n${log}`)));
    setTimeout(() => reject(new Error(`It took too long:\n${log}`)), START_TIMEOUT_MS).unref();
  });
  await started.catch((error) => stop().then(() => Promise.reject(error)));
  return { url: `bolt://127.0.0.1:${port}`, stop };
}

/**
 * Neo4j Community as a server, over Bolt on loopback. As its drivers' manuals advise for speed, one
 * session names its database and sends auto-commit queries with parameters.
 */
export async function startNeo4j(): Promise<Contender> {
  const server = await startServer();
  const driver = neo4j.driver(server.url, undefined, {
    disableLosslessIntegers: true,
    telemetryDisabled: true,
    notificationFilter: { minimumSeverityLevel: 'OFF' },
  });
  const session = driver.session({ database: 'neo4j', fetchSize: -1 });
  await session.run('CREATE CONSTRAINT FOR (n:Entity) REQUIRE n.id IS UNIQUE');
  return {
    prepare: (cypher) => async (parameters) =>
      (await session.run(cypher, parameters)).records.map((record) => record.toObject()),
    clear: () => session.run('MATCH (n) DETACH DELETE n'),
    close: () => driver.close().finally(server.stop),
    // After two seconds on two cores, the JVM is at a fraction of the speed that it reaches.
    warmUpMs: 10_000,
  };
}
