import { execFileSync } from 'node:child_process';
import { describe, expect, onTestFinished, test } from 'vitest';
import { cleanEnvironment, ORRERY_BIN } from '../support/cli.ts';
import { needsProgram } from '../support/needs.ts';
import { project } from './project.ts';

/** A shell in a terminal of its own, in a fresh workspace. */
async function terminal() {
  const place = project();
  const env = { ...cleanEnvironment(), NO_COLOR: undefined, XDG_STATE_HOME: place.path('state') };
  const tmux = (...args: string[]) =>
    execFileSync('tmux', ['-f', '/dev/null', '-S', place.path('tmux'), ...args], {
      cwd: place.root,
      env,
      encoding: 'utf8',
    });
  tmux('new-session', '-d', '-x', '100', '-y', '60', 'sh');
  onTestFinished(() => void tmux('kill-server'));
  const screen = (...flags: string[]) => tmux('capture-pane', '-p', ...flags).trimEnd();
  const sees = (pattern: RegExp) => expect.poll(screen, { timeout: 30_000 }).toMatch(pattern);
  const press = (...keys: string[]) => tmux('send-keys', ...keys);
  const type = (text: string) => tmux('send-keys', '-l', text);
  const enter = (line: string) => type(`${line}\r`);
  const startRepl = async (prefix = '') => {
    enter(`clear; ${prefix} ${ORRERY_BIN}; echo "ended $?"`);
    await sees(/:quit to leave.\norrery>$/);
  };
  await startRepl();
  return { ...place, screen, sees, press, type, enter, startRepl };
}

describe.runIf(needsProgram('tmux'))('the REPL in a terminal', () => {
  test('takes several lines, completes names, and moves in time', async () => {
    const { enter, type, press, sees, rows } = await terminal();
    enter('CREATE (:Forklift {');
    await sees(/\.\.\.>$/);
    enter('battery: 80})');
    await sees(/nodes created: 1.*\norrery>$/);
    // The REPL holds no lock between entries, and sees what others write.
    await rows('MATCH (f:Forklift) SET f.battery = 55', '--lock-timeout', '5s');

    for (const [typed, completed] of [
      ['MAT', /MATCH$/],
      [' (f:Fo', /Forklift$/],
      [') ret', /return$/],
      [' f.ba', /f\.battery$/],
    ] as const) {
      type(typed);
      press('Tab');
      await sees(completed);
    }
    press('Enter');
    await sees(/55\n1 row in .*\norrery>$/);
    enter(':at 1');
    await sees(/orrery@1>$/);
    press('Up', 'Up', 'Enter');
    await sees(/80\n1 row in .*\norrery@1>$/);
  });

  test('Ctrl-C cancels a read, a write or a half-typed entry, and nothing else', async () => {
    const { enter, type, press, sees } = await terminal();
    const endless = 'UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b WITH max(a + b) AS m';
    for (const [start, end, pattern] of [
      ['', 'RETURN m', /RETURN m$/],
      ['CREATE (:Half) WITH 1 AS n', 'CREATE (:Rest)', /Rest\)$/],
    ] as const) {
      enter(`${start} ${endless}`);
      await sees(/\.\.\.>$/);
      enter(end);
      await sees(pattern);
      press('C-c');
      await sees(/QUERY_CANCELLED.*\n.*\norrery>$/);
    }
    enter('CREATE (:Dropped');
    await sees(/\.\.\.>$/);
    type('half');
    press('C-c');
    await sees(/\^C\norrery>$/);
    enter('MATCH (n) RETURN count(n) + 40 AS n');
    await sees(/40\n1 row/);
  });

  test('asks before :clear, remembers its history, and honours NO_COLOR', async () => {
    const { enter, press, sees, screen, startRepl } = await terminal();
    enter(':clear');
    await sees(/\[y\/N\]$/);
    enter('');
    await sees(/Nothing was deleted\norrery>$/);
    enter("RETURN '\\u001b[31mred' AS s");
    await sees(/^\\u001b\[31mred\n1 row/m);
    expect(screen('-e')).toContain('\x1b[1m');
    press('C-d');
    await sees(/ended 0/);

    await startRepl('NO_COLOR=1');
    press('Up', 'Enter');
    await sees(/31mred\n1 row/);
    expect(screen('-e')).not.toContain('\x1b[');
  });
});
