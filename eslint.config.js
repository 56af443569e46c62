import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import ts from 'typescript-eslint';

const FEATURES = ['grants', 'authorize', 'device', 'registration', 'oidc', 'metadata', 'management', 'cleanup'];

/** The folders of libs/oauth/src, lowest first. Each may import only from the rows before its own. */
const LAYERS = [
  ['protocol'],
  ['crypto', 'outbound', 'entities', 'logging'],
  ['options'],
  ['storage', 'http', 'host', 'dpop'],
  ['guards', 'keys', 'applications'],
  ['tokens', 'resource-server'],
  ['consent'],
  FEATURES,
  ['boot'],
  ['swagger', 'throttler', 'testing'],
];

const layerRules = LAYERS.flatMap((folders, level) =>
  folders.map((folder) => ({
    files: [`libs/oauth/src/${folder}/**/*.ts`],
    ignores: ['**/*.spec.ts'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: `^(\\.\\./)+(${LAYERS.slice(level)
                .flat()
                .filter((other) => other !== folder)
                .join('|')})/`,
              message: 'Imports point one way: see docs/architecture.md.',
              // The option types name the types of the features that they configure.
              allowTypeImports: folder === 'options',
            },
            ...(folder === 'protocol'
              ? [{ regex: '^(@nestjs/|typeorm)', message: 'protocol/ knows neither Nest nor the database.' }]
              : []),
          ],
        },
      ],
    },
  })),
);

export default ts.config(
  { ignores: ['dist', '.cache', 'coverage', '**/node_modules'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }] },
  },
  {
    files: ['{libs,apps,migrations}/**/*.ts'],
    ignores: ['**/*.spec.ts'],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
    },
  },
  { files: ['test/**', '**/*.spec.ts'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  ...layerRules,
);
