/** What a project's package.json and tsconfig.json lack for the files that `init` has written. It changes neither. */

import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { type DialectName, SqlgenError } from '@sqlgen/core';
import { readText, shownPath } from '@sqlgen/migrate';
import { readProjects } from '../check/tsconfig.js';
import { loadCompiler } from '../emit/compiler.js';

export interface NewFiles {
  readonly dialect: DialectName;
  readonly config: string;
  readonly firstQuery: string;
  /** Whether the first query uses Node's modules and `process`. */
  readonly usesNode: boolean;
}

interface Manifest {
  readonly type?: unknown;
  readonly [field: string]: unknown;
}

/** The nearest file of this name, in the folder or above it. */
function nearest(folder: string, name: string): string | undefined {
  const path = join(folder, name);
  return existsSync(path) ? path : dirname(folder) === folder ? undefined : nearest(dirname(folder), name);
}

function readManifest(path: string): Manifest {
  try {
    return Object(JSON.parse(readText(path, /^/) ?? ''));
  } catch (cause) {
    throw new SqlgenError(`${shownPath(path)} is not valid JSON.`, { cause });
  }
}

const lists = (manifest: Manifest, name: string) =>
  ['dependencies', 'devDependencies', 'optionalDependencies', 'peerDependencies'].some(
    (field) => name in Object(manifest[field]),
  );

function compilerGaps(tsconfig: string, manifest: Manifest, { config, firstQuery, usesNode }: NewFiles): string[] {
  const { ts } = loadCompiler();
  const has = (fileNames: readonly string[], path: string) => fileNames.some((name) => resolve(name) === path);
  const projects = readProjects(ts, tsconfig);
  const name = shownPath(tsconfig);
  const project = projects.find(({ fileNames }) => has(fileNames, firstQuery));
  if (!project)
    return [
      `${name} does not cover ${shownPath(dirname(firstQuery))}. Add that folder to "include", so that queries are checked.`,
    ];

  const { options, fileNames } = project;
  const { module = ts.ModuleKind.None, lib, types, rootDir, target = ts.ScriptTarget.Latest } = options;
  const followsPackage = module >= ts.ModuleKind.Node16 && module <= ts.ModuleKind.NodeNext;
  const isEs = module >= ts.ModuleKind.ES2015 && module <= ts.ModuleKind.ESNext;
  const needsNode = usesNode || (lib !== undefined && !lib.some((each) => /dom|webworker/.test(each)));
  const gaps = [
    options.verbatimModuleSyntax &&
      followsPackage &&
      manifest.type !== 'module' &&
      `package.json lacks "type": "module", without which ${name} allows no import. Run: npm pkg set type=module`,
    options.verbatimModuleSyntax &&
      module === ts.ModuleKind.CommonJS &&
      `${name} allows no import with "module": "commonjs". Remove "verbatimModuleSyntax" from it.`,
    isEs &&
      options.moduleResolution === undefined &&
      `${name} lacks "moduleResolution": "bundler", without which it may not find sqlgen.`,
    target < ts.ScriptTarget.ES2015 && `${name} has a "target" that is too old for sqlgen's types. Set it to "es2022".`,
    needsNode &&
      !lists(manifest, '@types/node') &&
      !nearest(dirname(firstQuery), 'node_modules/@types/node') &&
      "package.json lacks Node's types, which the first query uses. Run: npm install --save-dev @types/node",
    needsNode &&
      types &&
      !types.includes('node') &&
      !types.includes('*') &&
      `${name} lacks "node" in "types". Write "types": ${JSON.stringify([...types, 'node'])}.`,
    !(options.strictNullChecks ?? options.strict) &&
      `${name} lacks "strict": true, without which the compiler does not see that a column may be null.`,
    rootDir &&
      has(fileNames, config) &&
      relative(rootDir, config).startsWith('..') &&
      `${name} covers sqlgen.config.ts, which is outside its "rootDir". Add that file to "exclude".`,
  ];
  return gaps.filter((gap) => typeof gap === 'string');
}

export function projectGaps(files: NewFiles): string[] {
  const folder = dirname(files.firstQuery);
  const [manifestPath, tsconfig] = [nearest(folder, 'package.json'), nearest(folder, 'tsconfig.json')];
  const hasOwnSqlite = () => process.getBuiltinModule('node:sqlite') !== undefined;
  const isInstalled = (name: string) => nearest(folder, `node_modules/${name}`) !== undefined;
  try {
    const manifest = manifestPath ? readManifest(manifestPath) : {};
    const lacks = (name: string) => !lists(manifest, name) && !isInstalled(name);
    const driver = { mysql: '', mariadb: '', postgres: 'pg', sqlite: hasOwnSqlite() ? '' : 'better-sqlite3@12' }[
      files.dialect
    ];
    return [
      ...(manifestPath ? [] : ['There is no package.json. Run: npm init -y']),
      ...(lacks('sqlgen')
        ? ['package.json lacks sqlgen, which the new files import. Install it in this project.']
        : []),
      ...(driver && lacks(driver.replace(/@.*/, ''))
        ? [`package.json lacks the driver. Run: npm install ${driver}`]
        : []),
      ...(tsconfig ? compilerGaps(tsconfig, manifest, files) : []),
    ];
  } catch (error) {
    // The new files are written by now, and are right whatever is wrong with these.
    if (error instanceof SqlgenError) return [error.message];
    throw error;
  }
}
