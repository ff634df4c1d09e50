import { mkdirSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { project } from './project.ts';

const FLEET = `
  CREATE (a:Entity {id: 'cart-1', x: 3.5, y: 1.5, _observation_class: 'observed', _confidence: 0.92})
  CREATE (b:Entity {id: 'cart-2', x: 9.5, y: 4.5, _observation_class: 'predicted', _confidence: 0.3})
  CREATE (a)-[:DETECTS]->(b), (:Zone {id: 'dock'})`;

test('a workspace is found from any folder below it, and without one nothing is kept', async () => {
  const { run, rows, path, root } = project({ bare: true });
  const lost = await run(['query', FLEET, '--json']);
  expect(lost.json().warnings).toEqual([expect.stringContaining('workspace init')]);
  expect(readdirSync(root)).toEqual([]);

  expect((await run(['workspace', 'init', '--json'])).json().created).toBe(true);
  mkdirSync(path('src/deep'), { recursive: true });
  const written = await run(['query', FLEET, '--json'], { cwd: path('src/deep') });
  expect(written.json()).toMatchObject({ count: 0, seq: 1, changes: { nodes_created: 3 } });
  expect((await run(['workspace', 'init', '--json'])).json().created).toBe(false);

  const sure = "MATCH (e:Entity) WHERE e._observation_class = 'observed' AND e._confidence > 0.8";
  expect(await rows(`\n${sure}\nRETURN e.id, e.x ORDER BY e._confidence DESC\n`)).toEqual([
    { 'e.id': 'cart-1', 'e.x': 3.5 },
  ]);
  const doubtful = "MATCH (e:Entity) WHERE e._observation_class = 'predicted' RETURN e._confidence";
  expect(await rows(doubtful)).toEqual([{ 'e._confidence': 0.3 }]);
});

test('errors carry a code, advice and an exit code of their class', async () => {
  const { run, rows } = project();
  await rows(FLEET);
  await rows('CREATE CONSTRAINT FOR (e:Entity) REQUIRE e.id IS UNIQUE');
  const failure = async (...args: string[]) => {
    const result = await run([...args, '--json']);
    expect(result.stderr).toBe('');
    return { exit: result.code, ...result.json() };
  };

  expect(await failure('query', 'METCH (n) RETURN n')).toMatchObject({
    exit: 1,
    ok: false,
    code: 'PARSE_FAILED',
    recovery_suggestion: 'Did you mean MATCH?',
  });
  expect(await failure('query', 'MATCH (n:Zoen) RETURN n')).toMatchObject({
    exit: 1,
    code: 'UNKNOWN_LABEL',
    failing_field: 'label',
    recovery_suggestion: expect.stringContaining('Entity, Zone'),
  });
  expect(await rows('MATCH (n:Zoen) RETURN n', '--no-strict-labels')).toEqual([]);
  expect(await failure('--exec', 'absent.cypher')).toMatchObject({ exit: 2, code: 'IO_ERROR' });
  expect(await failure('query', "CREATE (:Entity {id: 'cart-1'})")).toMatchObject({
    exit: 3,
    code: 'CONSTRAINT_VIOLATION',
  });
  const slow = 'UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN max(a + b)';
  expect((await failure('query', slow, '--timeout', '50ms')).code).toBe('QUERY_TIMEOUT');
});

test('an agent can learn the schema, the engine and a plan before it queries', async () => {
  const { run, rows } = project();
  await rows(FLEET);
  expect(JSON.stringify(await rows('CALL db.schema()'))).toMatch(/Entity.*DETECTS/);
  expect(await rows('EXPLAIN MATCH (a:Entity)-[:DETECTS*1..4]->(b) RETURN b.id')).not.toEqual([]);
  const context = (await run(['agent-context', 'synth', '--json'])).json();
  expect(context).toMatchObject({
    node_count: 3,
    rel_count: 1,
    labels: ['Entity', 'Zone'],
    rel_types: ['DETECTS'],
    observation_classes: ['observed', 'inferred', 'predicted'],
  });
  expect(context.algorithms).toContainEqual(expect.objectContaining({ name: 'algo.pageRank' }));
  expect(context.procedure_count).toBe(context.procedures.length + context.algorithm_count);
});

test('the past can be read, and a snapshot undoes a migration', async () => {
  const { run, rows } = project();
  await rows(FLEET);
  expect((await run(['query', ':snapshot ./safe copy.json', '--json'])).json().ok).toBe(true);
  await rows('MATCH (e:Entity) SET e.x = 0, e.revision = 2');

  const then = [{ x: 3.5 }];
  const cart = "MATCH (e:Entity {id: 'cart-1'})";
  expect(await rows(`${cart} AS OF seq 1 RETURN e.x AS x`)).toEqual(then);
  expect(await rows(`${cart} AS OF seq $seq RETURN e.x AS x`, '--param', 'seq=1')).toEqual(then);
  expect(await rows(`${cart} RETURN e.x AS x`, '--as-of', '1')).toEqual(then);
  const rewrite = await run(['query', `${cart} SET e.x = 1`, '--as-of', '1', '--json']);
  expect(rewrite.json().code).toBe('READ_ONLY');

  expect((await run(['query', ':restore "./safe copy.json"', '--json'])).json().seq).toBe(3);
  expect(await rows(`${cart} RETURN e.x AS x, e.revision AS r`)).toEqual([{ x: 3.5, r: null }]);
  expect(await rows(`${cart} AS OF seq 2 RETURN e.x AS x`)).toEqual([{ x: 0 }]);
});

test('parameters keep their types', async () => {
  const pairs = ['i=7', 'f=7.0', 's=007', 'q="7"', 'l=[1,"a"]', 'e=a=b', 'big=9007199254740993'];
  const { stdout } = await project().run([
    'query',
    'RETURN $i / 2 AS i, $f / 2 AS f, $s AS s, $q AS q, $l AS l, $e AS e, $big AS big',
    '--format=jsonl',
    ...pairs.flatMap((pair) => ['--param', pair]),
  ]);
  expect(stdout).toBe(
    '{"i":3,"f":3.5,"s":"007","q":"7","l":[1,"a"],"e":"a=b","big":9007199254740993}\n',
  );
});
