import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';

// Every script names its files from the root of the repository.
process.chdir(join(import.meta.dirname, '..'));

export const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

export const manifest = readJson('package.json');

/** `name` is "index" for the main entry point; `esm` and `cjs` are the paths of its declarations. */
export const entryPoints = Object.entries(manifest.exports)
  .filter(([, targets]) => targets.import)
  .map(([subpath, targets]) => ({
    name: subpath === '.' ? 'index' : subpath.slice(2),
    esm: targets.import.replace(/\.js$/, '.d.ts'),
    cjs: targets.require.replace(/\.js$/, '.d.ts'),
  }));

/** Sorted paths, with forward slashes on every platform. */
export function filesIn(folders, pattern) {
  return folders
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
    .map((path) => path.replaceAll(sep, '/'))
    .filter((path) => pattern.test(path))
    .sort();
}

/** Ends this process if the command fails. Its output goes to stderr, since stdout may be `npm pack --json`. */
export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', 2, 2], ...options });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

/** Prints the problems and fails the script if there are any. */
export function report(problems, success) {
  if (problems.length === 0) return console.log(success);
  console.error(problems.join('\n'));
  process.exitCode = 1;
}
