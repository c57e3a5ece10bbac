/** The user's project, loaded into the compiler. */

import { realpathSync } from 'node:fs';
import { SqlgenError } from '@sqlgen/core';
import { shownPath } from '@sqlgen/migrate';
import type { Project, SourceFile, ts as TypeScript } from 'ts-morph';
import type { Compiler } from '../emit/compiler.js';
import { type ProjectConfig, readProjects, readSource } from './tsconfig.js';

export interface OpenProject {
  readonly project: Project;
  /** The generated `schema.ts`. */
  readonly schema: SourceFile;
  /** Whether a file is one of sqlgen's. */
  isLibrary(path: string): boolean;
  /** Whether a file is the user's. */
  isOwn(path: string): boolean;
}

function open(
  compiler: Compiler,
  config: ProjectConfig,
  schemaPath: string,
  more: TypeScript.CompilerOptions,
): OpenProject | undefined {
  const project = new compiler.Project({
    compilerOptions: { ...config.options, ...more, noEmit: true, noCheck: false },
  });
  for (const path of config.fileNames) project.createSourceFile(path, readSource(path) ?? '', { overwrite: true });
  project.resolveSourceFileDependencies();
  const real = realpathSync(schemaPath);
  const isSchema = ({ fileName }: TypeScript.SourceFile) =>
    fileName.endsWith('/schema.ts') && realpathSync(fileName) === real;
  const found = project.getProgram().compilerObject.getSourceFiles().find(isSchema);
  if (!found) return undefined;
  const schema = project.addSourceFileAtPath(found.fileName);
  // A linked sqlgen is not under node_modules.
  const library = schema.getImportDeclaration('sqlgen')?.getModuleSpecifierSourceFile()?.getDirectoryPath();
  const isLibrary = (path: string) =>
    library ? path.startsWith(`${library}/`) : path.includes('/node_modules/sqlgen/');
  const roots = new Set(config.fileNames);
  return {
    project,
    schema,
    isLibrary,
    isOwn: (path) => roots.has(path) || !(path.includes('/node_modules/') || isLibrary(path)),
  };
}

/** Those that use the schema, of a project and the ones that it refers to. There is at least one. */
export function openProjects(
  compiler: Compiler,
  projectPath: string,
  schemaPath: string,
  more: TypeScript.CompilerOptions = {},
): OpenProject[] {
  const projects = readProjects(compiler.ts, projectPath).flatMap(
    (config) => open(compiler, config, schemaPath, more) ?? [],
  );
  if (projects.length > 0) return projects;
  throw new SqlgenError(
    `The project ${shownPath(projectPath)} neither includes nor imports ${shownPath(schemaPath)}. Give the tsconfig.json of the code that does.`,
  );
}

/** Without sqlgen's types, a search for its calls would find none. */
export function withTypes(project: OpenProject): OpenProject {
  const { schema } = project;
  if (schema.getImportDeclaration('sqlgen')?.getModuleSpecifierSourceFile()) return project;
  throw new SqlgenError(
    `${shownPath(schema.getFilePath())} cannot import sqlgen. Install the project's dependencies first.`,
  );
}
