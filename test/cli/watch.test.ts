import { join } from 'node:path';
import { expect, it } from 'vitest';
import { open } from '../../src/database/index.ts';
import { ORRERY_BIN, orrery, start, startOrrery } from '../support/cli.ts';
import { scrape, startDaemon } from '../support/daemon.ts';
import { needsProgram } from '../support/needs.ts';
import { PATIENT } from '../support/patience.ts';
import { scratch } from '../support/scratch.ts';

const QUERY = 'MATCH (i:Item) WHERE i.n >= $least RETURN i.n AS n ORDER BY n DESC';

function worldWithItem() {
  const cwd = scratch();
  const database = open(join(cwd, 'w'));
  database.mutate(
    'CREATE (:Item {n: 1}); CREATE LIVE VIEW items AS MATCH (i:Item) RETURN i.n AS n',
  );
  return { cwd, database };
}

it('follows the files of a directory that another process writes', async () => {
  const { cwd, database } = worldWithItem();
  const args = ['watch', QUERY, '--param', 'least=1', '--data-dir', 'w'];
  const [json, csv] = [
    startOrrery(args, { cwd }),
    startOrrery([...args, '--format', 'csv'], { cwd }),
  ];
  await Promise.all([json.waitFor(/"seq":1/), csv.waitFor(/1,added/)]);
  database.mutate('MATCH (i:Item) SET i.n = 2');
  await Promise.all([json.waitFor(/"seq":2/), csv.waitFor(/2,added/)]);
  expect(await json.stop('SIGINT')).toMatchObject({
    code: 0,
    stdout:
      '{"seq":1,"reset":true,"gap":false,"added":[{"n":1}],"removed":[]}\n' +
      '{"seq":2,"reset":false,"gap":false,"added":[{"n":2}],"removed":[{"n":1}]}\n',
  });
  expect((await csv.stop()).stdout).toBe('seq,change,n\n1,added,1\n2,removed,1\n2,added,2\n');
  database.close();
});

it('waits for a directory that is not there yet, and says so', async () => {
  const cwd = scratch();
  const query = 'MATCH (i:Item) RETURN i.n AS n';
  const watch = startOrrery(['watch', query, '--data-dir', 'w', '--limit', '2'], { cwd });
  await watch.waitFor(/"seq":0.*does not exist yet/s);
  const database = open(join(cwd, 'w'));
  database.mutate('CREATE (:Item {n: 1})');
  expect(await watch.finished).toMatchObject({ code: 0, stdout: expect.stringMatching('"n":1') });
  database.close();
});

it("prints a trigger's messages, waiting for their topic to be made", async () => {
  const { cwd, database } = worldWithItem();
  database.mutate('CREATE TRIGGER new ON VIEW items WHEN ENTERED PUBLISH TO news');
  database.close();
  const daemon = await startDaemon(['--data-dir', 'w'], { folder: cwd });
  const args = ['watch', '--bus-topic', 'news', '--data-dir', 'w', '--limit', '1'];
  const watch = startOrrery(args, { cwd });
  await watch.waitFor(/does not exist yet/);
  await (await daemon.connect()).call('cypher.execute', { query: 'CREATE (:Item {n: 2})' });
  expect((await watch.finished).json()).toMatchObject({ topic: 'news', data: { n: 2 } });
});

it('goes through the daemon that holds the directory, and fails when the view is dropped', async () => {
  const { cwd, database } = worldWithItem();
  database.close();
  const daemon = await startDaemon(['--data-dir', 'w'], { folder: cwd });
  const watch = startOrrery(['watch', '--view', 'items', '--data-dir', 'w'], { cwd });
  await watch.waitFor(/"added":\[\{"n":1\}\]/);
  expect(await scrape(daemon)).toMatchObject({ orrery_view_subscribers: 1 });
  await (await daemon.connect()).call('cypher.execute', { query: 'DROP LIVE VIEW items' });
  expect(await watch.finished).toMatchObject({ code: 1, stderr: expect.stringMatching('dropped') });
  await expect.poll(() => scrape(daemon), PATIENT).toMatchObject({ orrery_view_subscribers: 0 });
});

it.runIf(process.platform === 'linux' && needsProgram('script'))(
  "draws a terminal's table again, in the query's order",
  async () => {
    const { cwd, database } = worldWithItem();
    const env = { NO_COLOR: '1', QUERY, NODE: process.execPath, BIN: ORRERY_BIN };
    const command = '"$NODE" "$BIN" watch "$QUERY" --param least=1 --data-dir w --limit 2';
    const terminal = start('script', ['-qec', command, '/dev/null'], { cwd, env });
    await terminal.waitFor(/1 row; seq 1/);
    database.mutate('CREATE (:Item {n: 5})');
    const { code, stdout } = await terminal.finished;
    const [, redrawn] = stdout.split('\x1b[4F');
    const text = redrawn.replace(/\p{Cc}\[[?\d]*\w|\r/gu, '');
    expect([code, text]).toEqual([0, 'n\n-\n5\n1\n2 rows; seq 2\n']);
    database.close();
  },
);

it.each([
  [['--data-dir', 'w'], 'INVALID_OPTION'],
  [['RETURN 1'], 'no --data-dir'],
  [['CREATE (:A)', '--data-dir', 'w'], 'READ_ONLY'],
])('refuses %j', async (args, text) => {
  const { cwd, database } = worldWithItem();
  database.close();
  const { code, stderr } = await orrery(['watch', ...args], { cwd });
  expect([code === 0, stderr]).toEqual([false, expect.stringContaining(text)]);
});
