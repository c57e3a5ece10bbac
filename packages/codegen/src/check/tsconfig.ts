import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { SqlgenError } from '@sqlgen/core';
import { lineAt, readText, shownPath } from '@sqlgen/migrate';
import type { ts as TypeScript } from 'ts-morph';

type Syntax = typeof TypeScript;

export interface ProjectConfig {
  readonly options: TypeScript.CompilerOptions;
  readonly fileNames: readonly string[];
}

/** Only what could hide a file or a module matters. An option that this compiler does not know, or no input, does not. */
const harmless = new Set([5023, 5025, 6046, 18002, 18003]);

/** Source may be in any code page: the compiler reads it just as loosely. */
export const readSource = (path: string): string | undefined => readText(path, /^/);

export const missingProject = (path: string): SqlgenError =>
  new SqlgenError(`The project ${shownPath(path)} does not exist. Give the path of a tsconfig.json.`);

function parse(ts: Syntax, path: string): TypeScript.ParsedCommandLine {
  const text = readSource(path);
  if (text === undefined) throw missingProject(path);
  const { sys } = ts as unknown as { sys: TypeScript.ParseConfigHost };
  const syntax = ts.parseConfigFileTextToJson(path, text).error;
  const parsed = ts.parseJsonSourceFileConfigFileContent(
    ts.parseJsonText(path, text),
    { ...sys, readFile: readSource },
    dirname(path),
    undefined,
    path,
  );
  const error = syntax ?? parsed.errors.find(({ code }) => !harmless.has(code));
  if (!error) return parsed;
  const line = error.file && error.start !== undefined ? `:${lineAt(error.file.text, error.start)}` : '';
  throw new SqlgenError(
    `${shownPath(error.file?.fileName ?? path)}${line}: ${ts.flattenDiagnosticMessageText(error.messageText, ' ')}`,
  );
}

/** A project and those that it refers to. `given` is a `tsconfig.json` or its folder. */
export function readProjects(ts: Syntax, given: string): ProjectConfig[] {
  const fileOf = (path: string) =>
    statSync(path, { throwIfNoEntry: false })?.isDirectory() ? join(path, 'tsconfig.json') : path;
  const paths = new Set([fileOf(given)]);
  const projects: ProjectConfig[] = [];
  for (const path of paths) {
    const parsed = parse(ts, path);
    projects.push(parsed);
    for (const reference of parsed.projectReferences ?? []) paths.add(fileOf(reference.path));
  }
  return projects;
}
