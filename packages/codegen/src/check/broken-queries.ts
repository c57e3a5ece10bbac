/** Type-checks a project against a new `schema.ts` in memory, and keeps only the errors that the old one lacks. */

import { realpathSync } from 'node:fs';
import { SqlgenError } from '@sqlgen/core';
import { shownPath } from '@sqlgen/migrate';
import type { ts as TypeScript } from 'ts-morph';
import { type Compiler, loadCompiler } from '../emit/compiler.js';
import { byText } from '../snapshot/snapshot.js';
import { type ProjectConfig, readProjects, readSource } from './tsconfig.js';

/** A compiler error that the drift would cause. */
export interface BrokenQuery {
  /** From the working folder. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** TypeScript's number for the error. */
  readonly code: number;
  readonly message: string;
}

const CANNOT_FIND_MODULE = [2307, 2792, 7016];

/** `undefined` where the project does not use the schema. */
function newErrors({ Project, ts }: Compiler, config: ProjectConfig, schemaPath: string, newText: string) {
  const project = new Project({ compilerOptions: { ...config.options, noEmit: true, noCheck: false } });
  for (const path of config.fileNames) project.createSourceFile(path, readSource(path) ?? '', { overwrite: true });
  project.resolveSourceFileDependencies();
  const real = realpathSync(schemaPath);
  const programOf = () => project.getProgram().compilerObject;
  const isSchema = ({ fileName }: TypeScript.SourceFile) =>
    fileName.endsWith('/schema.ts') && realpathSync(fileName) === real;
  const found = programOf().getSourceFiles().find(isSchema);
  if (!found) return undefined;
  const schema = project.addSourceFileAtPath(found.fileName);
  // A linked sqlgen is not under node_modules.
  const library = schema.getImportDeclaration('sqlgen')?.getModuleSpecifierSourceFile()?.getDirectoryPath();
  const roots = new Set(config.fileNames);
  const isOwn = (path: string) =>
    roots.has(path) || !(path.includes('/node_modules/') || (library && path.startsWith(`${library}/`)));
  const errorsWith = (text: string, names?: ReadonlySet<string>) => {
    schema.replaceText([0, schema.getEnd()], text);
    const program = programOf();
    const files = program.getSourceFiles().filter((file) => names?.has(file.fileName) ?? isOwn(file.fileName));
    return files
      .flatMap((file) => program.getSemanticDiagnostics(file))
      .filter(({ category }) => category === ts.DiagnosticCategory.Error);
  };

  const after = errorsWith(newText).map(({ file, start = 0, code, messageText }) => {
    const { line = 0, character = 0 } = file?.getLineAndCharacterOfPosition(start) ?? {};
    const message = ts.flattenDiagnosticMessageText(messageText, '\n');
    return { path: file?.fileName ?? '', start, line: line + 1, column: character + 1, code, message };
  });
  const unresolved = after.find(({ path, code }) => path === found.fileName && CANNOT_FIND_MODULE.includes(code));
  if (unresolved) {
    throw new SqlgenError(
      `${shownPath(schemaPath)}: ${unresolved.message.split('\n')[0]} Install the project's dependencies first.`,
    );
  }
  if (after.length === 0) return [];
  // An old error is known by its place: its text lists the choices, and so changes with the schema.
  const before = errorsWith(readSource(schemaPath) ?? '', new Set(after.map(({ path }) => path)));
  const known = new Set(before.map(({ file, start }) => `${file?.fileName}:${start}`));
  return after.filter(({ path, start }) => !known.has(`${path}:${start}`));
}

export function findBrokenQueries(projectPath: string, schemaPath: string, newText: string): BrokenQuery[] {
  const compiler = loadCompiler();
  const results = readProjects(compiler.ts, projectPath).map((config) =>
    newErrors(compiler, config, schemaPath, newText),
  );
  if (results.every((errors) => errors === undefined)) {
    throw new SqlgenError(
      `The project ${shownPath(projectPath)} neither includes nor imports ${shownPath(schemaPath)}. Give the tsconfig.json of the code that does.`,
    );
  }
  const byPlace = new Map(
    results.flatMap((errors) => errors ?? []).map((error) => [`${error.path}:${error.start}:${error.code}`, error]),
  );
  return [...byPlace.values()]
    .sort((a, b) => byText(a.path, b.path) || a.start - b.start)
    .map(({ path, line, column, code, message }) => ({ file: shownPath(path), line, column, code, message }));
}
