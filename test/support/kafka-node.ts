import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { cachedFolder } from './cached-folder.ts';
import { freePorts } from './ports.ts';

const run = promisify(execFile);

const KAFKA_VERSION = '4.1.0';
const START_TIMEOUT_MS = 150_000;
const JVM_FLAGS = ['-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-XX:-UsePerfData'];

const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>orrery</groupId><artifactId>test-broker</artifactId><version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId>
      <version>${KAFKA_VERSION}</version>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId><version>1.7.36</version>
    </dependency>
  </dependencies>
</project>`;

/** The class path of Apache Kafka, which Maven resolves on first use. */
async function kafkaClassPath(): Promise<string> {
  const folder = await cachedFolder(`kafka-${KAFKA_VERSION}`, async (cwd) => {
    await writeFile(join(cwd, 'pom.xml'), POM);
    await run('mvn', ['-B', '-q', 'dependency:copy-dependencies', '-DoutputDirectory=libs'], {
      cwd,
    });
  });
  return join(folder, 'libs', '*');
}

export interface KafkaNodeOptions {
  /** Listeners beside the plain one, each named after its protocol, such as `SASL_SSL`. */
  readonly listeners?: readonly string[];
  readonly settings?: Readonly<Record<string, string | number>>;
  /** Makes this the second broker of that node's cluster. */
  readonly joins?: KafkaNode;
  /** Further arguments of `kafka-storage format`. */
  readonly format?: readonly string[];
}

/** One real KRaft node on loopback, in a child process that a test may kill and start again. */
export class KafkaNode {
  readonly #folder = mkdtempSync(join(tmpdir(), 'orrery-kafka-'));
  readonly #config = join(this.#folder, 'server.properties');
  readonly #addresses = new Map<string, string>();
  readonly #killOnExit = () => {
    this.#child?.kill('SIGKILL');
    rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 });
  };
  #child: ChildProcess | undefined;

  static async start(options: KafkaNodeOptions = {}): Promise<KafkaNode> {
    const node = new KafkaNode();
    try {
      await node.#format(options);
      await node.launch();
      return node;
    } catch (error) {
      await node.stop();
      throw error;
    }
  }

  address(listener = 'PLAINTEXT'): string {
    const address = this.#addresses.get(listener);
    if (address === undefined) throw new Error(`No ${listener} listener`);
    return address;
  }

  async launch(): Promise<void> {
    const logPath = join(this.#folder, 'server.log');
    const log = openSync(logPath, 'w');
    const command = [...JVM_FLAGS, '-cp', await kafkaClassPath(), 'kafka.Kafka', this.#config];
    const child = spawn('java', command, { stdio: ['ignore', log, log] });
    closeSync(log);
    this.#child = child;
    process.once('exit', this.#killOnExit);
    const deadline = Date.now() + START_TIMEOUT_MS;
    while (child.exitCode === null && Date.now() < deadline) {
      if (readFileSync(logPath, 'utf8').includes('Kafka Server started')) return;
      await sleep(100);
    }
    throw new Error(`Kafka did not start:\n${readFileSync(logPath, 'utf8').slice(-3000)}`);
  }

  /** Ends the process at once, and keeps its data for {@link launch}. */
  async kill(): Promise<void> {
    process.off('exit', this.#killOnExit);
    const child = this.#child;
    if (child?.exitCode !== null || child.signalCode !== null) return;
    child.kill('SIGKILL');
    await once(child, 'exit');
  }

  async stop(): Promise<void> {
    await this.kill();
    rmSync(this.#folder, { recursive: true, force: true });
  }

  async #format({ listeners = [], settings, joins, format = [] }: KafkaNodeOptions): Promise<void> {
    const served = ['PLAINTEXT', ...listeners];
    const names = joins ? served : ['CONTROLLER', ...served];
    const ports = await freePorts(names.length);
    for (const [index, name] of names.entries()) {
      this.#addresses.set(name, `127.0.0.1:${ports[index]}`);
    }
    const properties = {
      'process.roles': joins ? 'broker' : 'broker,controller',
      'node.id': joins ? 2 : 1,
      'controller.quorum.voters': `1@${(joins ?? this).address('CONTROLLER')}`,
      'controller.listener.names': 'CONTROLLER',
      listeners: names.map((name) => `${name}://${this.address(name)}`).join(),
      'listener.security.protocol.map': [
        'CONTROLLER:PLAINTEXT',
        ...served.map((name) => `${name}:${name}`),
      ].join(),
      'log.dirs': join(this.#folder, 'data'),
      'offsets.topic.replication.factor': 1,
      'offsets.topic.num.partitions': 1,
      'transaction.state.log.replication.factor': 1,
      'transaction.state.log.min.isr': 1,
      'transaction.state.log.num.partitions': 1,
      'group.initial.rebalance.delay.ms': 0,
      'log.cleaner.dedupe.buffer.size': 8 << 20,
      'log.cleaner.backoff.ms': 500,
      ...settings,
    };
    const lines = Object.entries(properties).map(([key, value]) => `${key}=${value}\n`);
    await writeFile(this.#config, lines.join(''));
    const tool = [...JVM_FLAGS, '-cp', await kafkaClassPath(), 'kafka.tools.StorageTool'];
    await run('java', [
      ...tool,
      'format',
      '-t',
      'orrery-test-cluster-0A',
      '-c',
      this.#config,
      ...format,
    ]);
  }
}
