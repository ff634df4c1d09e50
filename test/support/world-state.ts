import { orrery, type RunOptions } from './cli.ts';

/** Runs a command under `--json`, and gives what it printed; throws if it failed. */
export async function succeed(args: readonly string[], options?: RunOptions) {
  const finished = await orrery([...args, '--json'], options);
  if (finished.code === 0) return finished.json();
  throw new Error(`orrery ${args.join(' ')}\n${finished.stdout}${finished.stderr}`);
}

/** The seq and fingerprint of a world in a data directory. */
export async function stateOf(dir: string, world = 'default') {
  const query = ['query', 'CALL db.fingerprint()', '--data-dir', dir, '--world', world];
  const { seq, rows } = await succeed(query);
  return { seq, fingerprint: rows[0] };
}
