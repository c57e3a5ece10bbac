/** Type-checks a project against a new `schema.ts` in memory, and keeps only the errors that the old one lacks. */

import { SqlgenError } from '@sqlgen/core';
import { shownPath } from '@sqlgen/migrate';
import { type Compiler, loadCompiler } from '../emit/compiler.js';
import { byText } from '../snapshot/snapshot.js';
import { type OpenProject, openProjects } from './project.js';
import { readSource } from './tsconfig.js';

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

function newErrors({ ts }: Compiler, { project, schema, isOwn }: OpenProject, schemaPath: string, newText: string) {
  const programOf = () => project.getProgram().compilerObject;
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
  const unresolved = after.find(({ path, code }) => path === schema.getFilePath() && CANNOT_FIND_MODULE.includes(code));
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
  const errors = openProjects(compiler, projectPath, schemaPath).flatMap((each) =>
    newErrors(compiler, each, schemaPath, newText),
  );
  const byPlace = new Map(errors.map((error) => [`${error.path}:${error.start}:${error.code}`, error]));
  return [...byPlace.values()]
    .sort((a, b) => byText(a.path, b.path) || a.start - b.start)
    .map(({ path, line, column, code, message }) => ({ file: shownPath(path), line, column, code, message }));
}
