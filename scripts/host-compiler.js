import ts from 'typescript';

/** Compiles files as a strict host would. There, the package's name resolves through "exports" to dist/. */
export function compileAsHost(files, options = {}) {
  return ts.createProgram(files, {
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    moduleDetection: ts.ModuleDetectionKind.Force,
    types: ['node'],
    strict: true,
    isolatedModules: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    noEmit: true,
    ...options,
  });
}

/** `line` counts from 1. */
export function describeDiagnostic({ file, start, messageText }) {
  return {
    path: file?.fileName,
    line: file ? file.getLineAndCharacterOfPosition(start).line + 1 : 0,
    message: ts.flattenDiagnosticMessageText(messageText, '\n'),
  };
}
