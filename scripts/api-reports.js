// Compares the public API of each entry point with its report in etc/, or with --update rewrites the reports.
import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { entryPoints, report } from './project.js';

const update = process.argv.includes('--update');
const files = entryPoints.map(({ esm }) => resolve(esm));
const compilerOptions = { target: 'es2023', module: 'nodenext', types: ['node'], strict: true, skipLibCheck: true };

const configs = entryPoints.map(({ name, esm }) =>
  ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: resolve(esm),
      compiler: { overrideTsconfig: { compilerOptions, files } },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: resolve('etc'),
        reportTempFolder: resolve('.cache/api'),
        // A type that is reachable from an export is a promise too, whether or not it can be imported by name.
        includeForgottenExports: true,
      },
    },
  }),
);

mkdirSync('etc', { recursive: true });
const compilerState = CompilerState.create(configs[0], { additionalEntryPoints: files });
const failed = configs.filter((config) => {
  const { succeeded } = Extractor.invoke(config, {
    compilerState,
    localBuild: update,
    printApiReportDiff: !update,
    messageCallback: (message) => (message.handled = message.logLevel === 'info'),
  });
  return !succeeded;
});

report(
  failed.map(
    ({ reportConfigs }) =>
      `etc/${reportConfigs[0].fileName} differs from the API. If that is intended, run "npm run api:update".`,
  ),
  `${configs.length} API reports are up to date.`,
);
