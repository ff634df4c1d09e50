import { expect, test } from 'vitest';
import { DocFolder } from '../support/doc-blocks.ts';
import { needsProgram } from '../support/needs.ts';

async function printed(script: string): Promise<string[]> {
  const { stdout, stderr } = await new DocFolder().shell(script).finished;
  expect(stderr).toBe('');
  return stdout.trim().split('\n');
}

test('bash completes commands, flags and their values', async () => {
  const script = `eval "$(orrery completion bash)"
    offer() { COMP_WORDS=(orrery "$@"); COMP_CWORD=$#; _orrery || true; echo "\${COMPREPLY[*]}"; }
    offer --json que; offer query --as; offer export --format g; offer workspace i`;
  expect(await printed(script)).toEqual(['query', '--as-of', 'graphml', 'init']);
});

test.runIf(needsProgram('fish'))('fish does too', async () => {
  const script = `orrery completion fish > o.fish
    HOME=$PWD fish -c 'source o.fish; complete -C "orrery que"; complete -C "orrery export --format g"'`;
  expect((await printed(script)).map((line) => line.split('\t')[0])).toEqual(['query', 'graphml']);
});

test.runIf(needsProgram('zsh'))('zsh loads and registers the script', async () => {
  const script = `orrery completion zsh > o.zsh
    HOME=$PWD zsh -c 'source ./o.zsh; echo $_comps[orrery]'`;
  expect(await printed(script)).toEqual([expect.stringContaining('-F _orrery')]);
});
