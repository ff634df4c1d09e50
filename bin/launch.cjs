// Starts the bundled CLI. It is CommonJS, compiled through a V8 code cache, because a one-shot query
// takes less time than setting up the ES module loader and parsing the bundle would.
const fs = require('node:fs');
const { dirname, join } = require('node:path');
const { Script } = require('node:vm');

const BUNDLE = join(__dirname, '..', 'dist', 'cli.cjs');

/** A module that loads when one of its exports is first used. */
function requireLazily(name) {
  const get = (_, key, exports) => {
    const value = require(name)[key];
    Object.defineProperty(exports, key, { value });
    return value;
  };
  return Object.create(new Proxy({}, { get }));
}

/** Beside the bundle, or in the user's cache folder when the installation is read-only. */
function cachePath(source) {
  // V8 compares only the length of the source, so the name carries the digest that opens it.
  const name = `cli-${source.slice(3, 19)}-${process.version}-${process.arch}.cache`;
  try {
    fs.accessSync(dirname(BUNDLE), fs.constants.W_OK);
    return join(dirname(BUNDLE), name);
  } catch {
    const { XDG_CACHE_HOME, HOME } = process.env;
    const folder = XDG_CACHE_HOME || (HOME && join(HOME, '.cache'));
    return folder && join(folder, 'orrery', name);
  }
}

function readIfPossible(path) {
  try {
    return fs.readFileSync(path);
  } catch {
    return undefined;
  }
}

function writeCache(path, script, rehearse) {
  try {
    fs.mkdirSync(dirname(path), { recursive: true });
    const draft = `${path}.${process.pid}.cache`;
    const descriptor = fs.openSync(draft, 'w');
    rehearse();
    fs.writeFileSync(descriptor, script.createCachedData());
    fs.fsyncSync(descriptor);
    fs.closeSync(descriptor);
    fs.renameSync(draft, path);
  } catch {
    // Without a cache the next start is slower, and nothing else.
  }
}

module.exports = async function launch(command) {
  const words = [...command, ...process.argv.slice(2)];
  const source = readIfPossible(BUNDLE)?.toString('latin1');
  if (source === undefined) {
    console.error(`Cannot read ${BUNDLE}. In a checkout, run \`npm install\` to build it.`);
    process.exit(2);
  }
  const path = cachePath(source);
  const cachedData = readIfPossible(path);
  const script = new Script(source, { filename: BUNDLE, cachedData });
  const module = {};
  const importPackage = (name) => import(name);
  script.runInThisContext()({ module, require, requireLazily, importPackage, filename: BUNDLE });

  const exitCode = await module.exports.main(words);
  // A cache holds the functions that have run, so it is taken after the command that it is for.
  const queried = exitCode === 0 && (words.includes('query') || words.includes('--exec'));
  if (queried && path && (!cachedData || script.cachedDataRejected)) {
    writeCache(path, script, module.exports.rehearse);
  }
  process.exit(exitCode);
};
