// Node loads dist/esm even for require(), through the "module-sync" condition. dist/cjs is for loaders that cannot,
// such as the jest of a CommonJS host.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { build } from 'esbuild';
import { filesIn, readJson } from './project.js';

/** Libraries that are published only as ES modules. A Nest 11 host gets such a @nestjs/passport unless it names one. */
const VENDORED = ['jose', 'oauth4webapi', '@nestjs/passport'];

const LIBRARY = ['dist/esm/libs', 'dist/esm/migrations'];

// Nest and TypeORM know classes by their names.
const COMMON = { bundle: true, format: 'cjs', platform: 'node', target: 'node20.19', keepNames: true, tsconfigRaw: {} };

const vendorFile = (name) => `vendor/${name.replace('@', '').replace('/', '-')}.js`;

export async function buildCommonJs() {
  await Promise.all([convert(filesIn(LIBRARY, /\.js$/)), ...VENDORED.map(vendor)]);
  for (const path of filesIn(LIBRARY, /\.d\.ts$/)) cpSync(path, path.replace('dist/esm', 'dist/cjs'));
  writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
}

/** One file for one file, so that the entry points share their classes. */
function convert(entryPoints) {
  const keepImports = ({ kind, path, resolveDir }) => {
    if (kind === 'entry-point') return undefined;
    if (!VENDORED.includes(path)) return { external: true, path };
    return { external: true, path: relative(resolveDir, `dist/esm/${vendorFile(path)}`).replaceAll(sep, '/') };
  };
  return build({
    ...COMMON,
    entryPoints,
    outbase: 'dist/esm',
    outdir: 'dist/cjs',
    supported: { 'dynamic-import': false },
    logOverride: { 'empty-import-meta': 'error' },
    plugins: [{ name: 'keep-imports', setup: ({ onResolve }) => onResolve({ filter: /./ }, keepImports) }],
  });
}

function vendor(name) {
  const folder = `node_modules/${name}`;
  const { version, peerDependencies = {} } = readJson(`${folder}/package.json`);
  const licenceFile = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  return build({
    ...COMMON,
    stdin: { contents: `export * from '${name}';`, resolveDir: '.' },
    outfile: `dist/cjs/${vendorFile(name)}`,
    external: Object.keys(peerDependencies),
    // The paths in esbuild's comments would otherwise follow a linked node_modules.
    preserveSymlinks: true,
    banner: { js: `/*! ${name} ${version}\n\n${readFileSync(`${folder}/${licenceFile}`, 'utf8')}*/` },
  });
}
