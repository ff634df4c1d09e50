import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { cachedFolder } from '../support/cached-folder.ts';
import { type Cell, readCell } from '../tck/notation.ts';

export const NEO4J_VERSION = '5.26.30';

const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>orrery</groupId><artifactId>neo4j-peer</artifactId><version>0</version>
  <dependencies>
    <dependency>
      <groupId>org.neo4j</groupId><artifactId>neo4j</artifactId><version>${NEO4J_VERSION}</version>
    </dependency>
  </dependencies>
</project>`;

export type Rows = readonly (readonly Cell[])[];

/** The columns and then the rows of each query of a transaction, or why it failed. */
export type Answer = { readonly tables: readonly Rows[] } | { readonly error: string };

/** The value of `java -cp` for Neo4j Community, which Maven fetches on first use. */
export async function neo4jClassPath(): Promise<string> {
  const folder = await cachedFolder(`neo4j-${NEO4J_VERSION}`, async (cwd) => {
    await writeFile(join(cwd, 'pom.xml'), POM);
    const goal = ['-B', '-q', 'dependency:copy-dependencies', '-DoutputDirectory=libs'];
    await promisify(execFile)('mvn', goal, { cwd });
  });
  return join(folder, 'libs', '*');
}

/** Neo4j Community in a child process, which opens no port. It ends with its input. */
export async function startNeo4j() {
  const libraries = await neo4jClassPath();
  const home = await mkdtemp(join(tmpdir(), 'orrery-neo4j-'));
  const program = join(import.meta.dirname, 'Neo4jPipe.java');
  const flags = ['-Xmx768m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1'];
  const child = spawn('java', [...flags, '-cp', libraries, program, home], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    /** No query may hold a tab or a line break. */
    async ask(ending: 'commit' | 'rollback', queries: readonly string[]): Promise<Answer> {
      child.stdin.write(`${[ending, ...queries].join('\t')}\n`);
      const { value: reply, done } = await replies.next();
      if (done) throw new Error('Neo4j stopped');
      if (reply.startsWith('!')) return { error: reply.slice(1) };
      return { tables: reply.split('\t').map((table) => readCell(table) as Rows) };
    },
    async stop(): Promise<void> {
      child.stdin.end();
      await closed;
      await rm(home, { recursive: true, force: true });
    },
  };
}
