// Installs and builds whatever is not up to date. Arguments name further folders with a package.json of their own.
// It runs on a fresh clone, so it imports no dependency before the install.
import { existsSync, lstatSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, run } from './project.js';

function isInstalled(folder) {
  const lockFile = join(folder, 'package-lock.json');
  if (!existsSync(lockFile)) return existsSync(join(folder, 'node_modules'));
  return Object.entries(readJson(lockFile).packages).every(([path, { version, optional }]) => {
    if (!path.startsWith('node_modules/') || optional || !version) return true;
    const installed = join(folder, path, 'package.json');
    return existsSync(installed) && readJson(installed).version === version;
  });
}

function install(folder) {
  const modules = join(folder, 'node_modules');
  if (lstatSync(modules, { throwIfNoEntry: false })?.isSymbolicLink())
    throw new Error(`${modules} is out of date, and is a link: run "npm ci" in the project that it points to.`);
  console.error(`Installing ${modules}. Where better-sqlite3 has to be compiled, this takes a few minutes.`);
  const verb = existsSync(join(folder, 'package-lock.json')) ? 'ci' : 'install';
  // Through a shell, because npm is a batch file on Windows. NODE_ENV=production would leave out the compiler.
  run(`npm ${verb} --include=dev --no-audit --no-fund`, [], { cwd: folder, shell: true });
}

for (const folder of ['.', ...process.argv.slice(2)]) if (!isInstalled(folder)) install(folder);
await import('./build.js');
