// Checks the declarations that a host can reach: that they compile without skipLibCheck although @internal members
// are stripped, and that they expose neither `any` nor the types of a library that the host may not have.
import { relative } from 'node:path';
import ts from 'typescript';
import { compileAsHost, describeDiagnostic } from './host-compiler.js';
import { entryPoints, report } from './project.js';

const ALLOWED_IMPORTS = /^(\.|node:|typeorm$|rxjs$|nestjs-oauth-toolkit|@nestjs\/(?!passport))/;

function leaksIn(file) {
  const leaks = [];
  const add = (start, messageText) => leaks.push({ file, start, messageText });
  for (const { fileName, pos } of ts.preProcessFile(file.text).importedFiles)
    if (!ALLOWED_IMPORTS.test(fileName)) add(pos, `The types of ${fileName} are exposed.`);
  (function visit(node) {
    if (node.kind === ts.SyntaxKind.AnyKeyword) add(node.getStart(file), '`any` is exposed.');
    ts.forEachChild(node, visit);
  })(file);
  return leaks;
}

const program = compileAsHost(entryPoints.flatMap(({ esm, cjs }) => [esm, cjs]));
const ours = program.getSourceFiles().filter(({ fileName }) => relative('.', fileName).startsWith('dist'));

report(
  [
    ...program.getOptionsDiagnostics(),
    ...ours.flatMap((file) => [...program.getSemanticDiagnostics(file), ...leaksIn(file)]),
  ]
    .map(describeDiagnostic)
    .map(({ path = '.', line, message }) => `${relative('.', path)}:${line}: ${message}`),
  `${ours.length} declaration files are sound.`,
);
