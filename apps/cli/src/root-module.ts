import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Type } from '@nestjs/common';

const DEFAULT_PATHS = ['dist/app.module.js', 'dist/src/app.module.js'];

/** Imports `PATH[#Export]`, an ES module or CommonJS. */
export async function loadRootModule(specifier = DEFAULT_PATHS.find((path) => existsSync(path))): Promise<Type> {
  if (!specifier) throw new Error(`Found neither ${DEFAULT_PATHS.join(' nor ')}. Build the app, or pass --module.`);
  const [, path = '', name] = /^(.*?)(?:#([\w$]+))?$/s.exec(specifier)!;
  if (!existsSync(path)) throw new Error(`There is no file ${path}. Build the app, or correct --module.`);
  const namespace = (await import(pathToFileURL(resolve(path)).href)) as Record<string, unknown>;
  // Node finds only some of the names that CommonJS exports; `default` has them all.
  const exported: Record<string, unknown> = { ...namespace, ...(namespace.default as object) };
  const root = name ? exported[name] : (exported.AppModule ?? exported.default);
  if (typeof root === 'function' || (root instanceof Object && 'module' in root)) return root as Type;
  throw new Error(`${path} exports no module named ${name ?? 'AppModule'}. Name the export: --module ${path}#Name.`);
}
