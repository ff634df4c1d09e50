import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Finished, ROOT, type Running, type RunOptions, start, startOrrery } from './cli.ts';
import { sharedPath } from './needs.ts';
import { scratch } from './scratch.ts';

/**
 * A fenced example. The words after its language are tags: `service` leaves it to another test,
 * `fails` says that it must exit non-zero, and `name=value` gives a Cypher block a parameter.
 */
export interface DocBlock {
  readonly language: 'sh' | 'js' | 'cypher';
  readonly tags: readonly string[];
  readonly code: string;
  /** Such as `docs/cli.md:12`. */
  readonly place: string;
}

/** The runnable blocks of a page, given by its path from the project's root. */
export function docBlocks(page: string): DocBlock[] {
  const text = readFileSync(join(ROOT, page), 'utf8');
  const fences = text.matchAll(/^( *)(`{3,})(\w*)(.*)\n([\s\S]*?)^\1\2$/gm);
  return [...fences].flatMap(({ 1: indent, 3: language, 4: tags, 5: code, index }) => {
    if (language !== 'sh' && language !== 'js' && language !== 'cypher') return [];
    return {
      language,
      tags: tags.split(' ').filter(Boolean),
      code: code.replace(new RegExp(`^${indent}`, 'gm'), ''),
      place: `${page}:${text.slice(0, index).split('\n').length}`,
    };
  });
}

export function serviceBlocks(page: string): DocBlock[] {
  return docBlocks(page).filter(({ tags }) => tags.includes('service'));
}

/**
 * A folder, removed when the current test ends, as a reader has it: the binaries on PATH, the
 * package and its dependencies importable, `examples/` inside and `../shared` beside it.
 */
export class DocFolder {
  private readonly outer = scratch();
  readonly path = join(this.outer, 'project');
  private readonly env: RunOptions['env'];
  private blocksRun = 0;

  constructor(env: RunOptions['env'] = {}) {
    const bin = join(this.outer, 'bin');
    mkdirSync(bin);
    for (const name of ['orrery', 'orrery-daemon', 'orrery-mcp']) {
      symlinkSync(join(ROOT, 'bin', `${name}.cjs`), join(bin, name));
    }
    mkdirSync(join(this.path, 'node_modules'), { recursive: true });
    symlinkSync(ROOT, join(this.path, 'node_modules', 'orrery'));
    symlinkSync(join(ROOT, 'node_modules'), join(this.outer, 'node_modules'));
    symlinkSync(sharedPath(), join(this.outer, 'shared'));
    if (existsSync(join(ROOT, 'examples'))) {
      cpSync(join(ROOT, 'examples'), join(this.path, 'examples'), { recursive: true });
    }
    this.env = { PATH: bin + delimiter + process.env.PATH, ...env };
  }

  /** Starts a shell script in the folder. It ends at its first failing command. */
  shell(script: string): Running {
    return start('bash', ['-e', '-o', 'pipefail', '-c', script], this.options);
  }

  /**
   * Starts a block, always from the top of the folder. Cypher runs in the folder's workspace if an
   * earlier block made one, and otherwise in a data directory that the page's Cypher blocks share.
   */
  start({ language, tags, code }: DocBlock): Running {
    if (language === 'sh') return this.shell(code);
    if (language === 'js') {
      const file = join(this.path, `.block-${++this.blocksRun}.mjs`);
      writeFileSync(file, code);
      return start(process.execPath, [file], this.options);
    }
    const inWorkspace = existsSync(join(this.path, '.orrery'));
    const store = inWorkspace ? [] : ['--data-dir', join(this.outer, 'graph')];
    const parameters = tags.filter((tag) => tag.includes('=')).flatMap((tag) => ['--param', tag]);
    return startOrrery(['query', ...store, ...parameters, '--', code], this.options);
  }

  /** Runs a block to its end, and throws unless it ends as the page says. */
  async run(block: DocBlock): Promise<Finished> {
    const finished = await this.start(block).finished;
    if ((finished.code !== 0) === block.tags.includes('fails')) return finished;
    const { code, stdout, stderr } = finished;
    throw new Error(`${block.place} ended with code ${code}\n${block.code}\n${stdout}${stderr}`);
  }

  private get options(): RunOptions {
    return { cwd: this.path, env: this.env, input: '' };
  }
}
