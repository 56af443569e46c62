import { expect, test } from '@jest/globals';
import { build } from 'esbuild';

async function filesLoadedBy(entry: string) {
  const { metafile } = await build({
    entryPoints: [entry],
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    write: false,
    metafile: true,
    logLevel: 'error',
  });
  return Object.keys(metafile.inputs);
}

test('the main entry point loads nothing of the client or of OAuth 1.0a', async () => {
  const files = await filesLoadedBy('libs/oauth/src/index.ts');
  expect(files).toContain('libs/oauth/src/oauth.module.ts');
  expect(files.filter((file) => /^libs\/client\/|oauth1/.test(file))).toEqual([]);
});

test('the client shares the signing code and nothing else of the providers', async () => {
  const files = await filesLoadedBy('libs/client/src/index.ts');
  expect(files).toContain('libs/oauth1/src/signing/signature.ts');
  expect(files.filter((file) => !/^libs\/(client|oauth1\/src\/signing)\//.test(file))).toEqual([]);
});
