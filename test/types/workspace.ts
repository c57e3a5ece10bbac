import { basename, join } from 'node:path';
import { featuresOf, type TableDefinition } from '@sqlgen/core';
import ts from 'typescript';
import { emitSchema } from '../../packages/codegen/src/emit/emit-schema.js';
import { ROOT } from '../docs/compile.js';

const FOLDER = join(ROOT, 'test/types/in-memory');
const { options } = ts.parseJsonConfigFileContent(
  ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile).config,
  ts.sys,
  ROOT,
);
const registry = ts.createDocumentRegistry();
let version = 0;

/** Each table has a key to the one before it and a nullable one to the one at half its number. */
function table(index: number): TableDefinition {
  const to = (name: string, target: number, nullable: boolean) => ({
    name,
    table: `t${target}`,
    columns: [`${name}_id`],
    targetColumns: ['id'],
    toParent: true,
    nullable,
  });
  const children = {
    name: 'children',
    table: `t${Math.min(index + 1, 199)}`,
    columns: ['id'],
    targetColumns: ['owner_id'],
    many: true,
  };
  return {
    name: `t${index}`,
    primaryKey: ['id'],
    columns: [
      { name: 'id', kind: 'int' },
      { name: 'owner_id', kind: 'int' },
      { name: 'parent_id', kind: 'int', nullable: true, optional: true },
      { name: 'name', kind: 'text' },
      { name: `extra${index}`, kind: 'text' },
    ],
    relations: [to('owner', Math.max(index - 1, 0), false), to('parent', index >> 1, true), children],
  };
}

/** The schema of a workspace with a count of zero. */
const TRACKER = [
  {
    name: 'users',
    primaryKey: ['id'],
    columns: [
      { name: 'id', kind: 'int', optional: true, comment: 'Tells users apart' },
      { name: 'name', kind: 'text', comment: 'As it is shown' },
    ],
  },
  {
    name: 'tasks',
    primaryKey: ['id'],
    columns: [
      { name: 'id', kind: 'int', optional: true, comment: 'Tells tasks apart' },
      { name: 'owner_id', kind: 'int' },
      { name: 'status', kind: 'enum', labels: ['open', 'done'], comment: 'How far it is' },
    ],
    relations: [{ name: 'owner', table: 'users', columns: ['owner_id'], targetColumns: ['id'], toParent: true }],
  },
] as TableDefinition[];

const schemas = new Map<number, Promise<string>>();

/** An editor with one open file, which has a `db` on a generated schema of so many tables. */
export async function workspace(tableCount: number, code: string, more: ts.CompilerOptions = {}) {
  const tables = tableCount > 0 ? Array.from({ length: tableCount }, (_, index) => table(index)) : TRACKER;
  const schema =
    schemas.get(tableCount) ??
    emitSchema({ format: 1, dialect: 'postgres', features: featuresOf('postgres', '99'), tables });
  schemas.set(tableCount, schema);
  const file = join(FOLDER, 'query.ts');
  const text = `import type { Database } from 'sqlgen'; import type { Schema } from './schema${tableCount}.js'; declare const db: Database<Schema>;\n${code}`;
  const files = new Map([
    [file, text.replace('¦', '')],
    [join(FOLDER, `schema${tableCount}.ts`), await schema],
  ]);
  const own = String(++version);
  const readFile = (path: string) => files.get(path) ?? ts.sys.readFile(path);
  const host: ts.LanguageServiceHost = {
    getCompilationSettings: () => ({ ...options, types: [], ...more }),
    getScriptFileNames: () => [file],
    getScriptVersion: (path) => (path === file ? own : '0'),
    getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(readFile(path) ?? ''),
    getCurrentDirectory: () => ROOT,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    fileExists: (path) => files.has(path) || ts.sys.fileExists(path),
    readFile,
  };
  const service = ts.createLanguageService(host, registry);
  return {
    /** What is offered at the `¦`. */
    completions: () =>
      service
        .getCompletionsAtPosition(file, text.indexOf('¦'), {})
        ?.entries.map(({ name }) => name)
        .sort(),
    /** The comment and the declarations of the name at the `¦`. */
    hover: () => ({
      comment: ts.displayPartsToString(service.getQuickInfoAtPosition(file, text.indexOf('¦'))?.documentation),
      declaredIn: (service.getDefinitionAtPosition(file, text.indexOf('¦')) ?? []).map((each) =>
        basename(each.fileName),
      ),
    }),
    check() {
      const errors = service
        .getSemanticDiagnostics(file)
        .map((error) => ts.flattenDiagnosticMessageText(error.messageText, '\n'));
      return { errors, instantiations: service.getProgram()?.getInstantiationCount() ?? Number.NaN };
    },
  };
}
