// Builds dist/esm and dist/cjs, unless they were built from the same input.
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { filesIn, manifest, run } from './project.js';

const STAMP = 'dist/input.sha256';

function digestOfInput() {
  const sources = filesIn(['libs', 'apps', 'migrations', 'scripts'], /(?<!\.spec)\.[jt]s$/);
  const hash = createHash('sha256');
  for (const path of [...sources, 'tsconfig.json', 'package.json', 'package-lock.json'].filter(existsSync))
    hash.update(`${path}\0`).update(readFileSync(path));
  return hash.digest('hex');
}

const digest = digestOfInput();
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== digest) {
  console.error('Building dist/.');
  rmSync('dist', { recursive: true, force: true });
  run(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')]);
  const { buildCommonJs } = await import('./build-commonjs.js');
  await buildCommonJs();
  for (const path of Object.values(manifest.bin).filter(existsSync)) chmodSync(path, 0o755);
  writeFileSync(STAMP, digest);
}
