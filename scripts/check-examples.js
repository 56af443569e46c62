// Type-checks each TypeScript block of the manual as a module of its own, against the declarations that are shipped.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import ts from 'typescript';
import { compileAsHost, describeDiagnostic } from './host-compiler.js';
import { documents, readMarkdown } from './markdown.js';
import { report } from './project.js';

const FOLDER = '.cache/examples';

const examples = documents.flatMap((document) =>
  readMarkdown(document)
    .blocks.filter(({ language }) => language === 'ts' || language === 'typescript')
    .map((block) => ({ ...block, document, name: `${document.replaceAll('/', '-')}-${block.line}.ts` })),
);

rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER, { recursive: true });
for (const { name, code } of examples) writeFileSync(`${FOLDER}/${name}`, code);

const program = compileAsHost(
  examples.map(({ name }) => `${FOLDER}/${name}`),
  { skipLibCheck: true },
);

report(
  ts
    .getPreEmitDiagnostics(program)
    .map(describeDiagnostic)
    .map(({ path = '', line, message }) => {
      const example = examples.find(({ name }) => name === basename(path));
      return `${example?.document ?? path}:${(example?.line ?? 0) + line}: ${message}`;
    }),
  `${examples.length} examples compile.`,
);
