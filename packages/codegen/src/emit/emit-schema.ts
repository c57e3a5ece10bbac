/** Writes the text of `schema.ts`. ts-morph prints it from structures, which needs no project and no parse. */

import { comparedColumns, type RelationDefinition } from '@sqlgen/core';
import type { OptionalKind, PropertySignatureStructure, StatementStructures } from 'ts-morph';
import { byText, definitionOf, type Snapshot, type SnapshotTable } from '../snapshot/snapshot.js';
import { printSnapshot } from '../snapshot/snapshot-file.js';
import { withHeader } from './checksum.js';
import { needsNarrowing, propertyType } from './column-type.js';
import { loadCompiler } from './compiler.js';
import { commentText, propertyName, quoted, tuple, union } from './literals.js';
import { type TypeNames, typeNamesOf } from './type-names.js';
import { type UserTypes, userTypesOf } from './user-types.js';

type Property = OptionalKind<PropertySignatureStructure>;
type NamesOf = (table: string) => TypeNames;

const docsOf = (comment: string | undefined) => (comment?.trim() ? [commentText(comment)] : []);

/** On one line where it is short. */
function objectType(members: readonly (readonly [name: string, type: string])[]): string {
  const lines = members.map(([name, type]) => `${propertyName(name)}: ${type}`);
  if (lines.length === 0) return '{}';
  if (lines.join('; ').length <= 90) return `{ ${lines.join('; ')} }`;
  return `{\n${lines.join(';\n')};\n}`;
}

function relationType(relation: RelationDefinition, namesOf: NamesOf): string {
  const { table, many, nullable, columns } = relation;
  // The foreign key alone does not tell the parent if the condition reads more of the row.
  const toParent = relation.toParent && comparedColumns(relation).length === 0;
  const target = namesOf(table).table;
  if (many) return `ToMany<${target}>`;
  return `ToOne<${target}, ${nullable ? 'null' : 'never'}, ${toParent ? columns.map(quoted).join(' | ') : 'never'}>`;
}

function tableProperties(table: SnapshotTable, namesOf: NamesOf): Property[] {
  const { columns, view, primaryKey = [], uniqueKeys = [], fullTextKeys, indexes = [], relations = [] } = table;
  const names = (kept: readonly { name: string }[]) => union(kept.map(({ name }) => quoted(name)));
  const unlessNone = (name: string, kept: typeof indexes) => (kept.length > 0 ? [{ name, type: names(kept) }] : []);
  return [
    { name: 'row', type: namesOf(table.name).row },
    {
      name: 'kinds',
      type: objectType(columns.map(({ name, kind, codecName }) => [name, quoted(codecName ? `${kind} codec` : kind)])),
    },
    { name: 'required', type: names(columns.filter((each) => !view && !each.optional && !each.computed)) },
    { name: 'computed', type: names(columns.filter((each) => view || each.computed)) },
    { name: 'primaryKey', type: tuple(primaryKey) },
    { name: 'uniqueKeys', type: union([primaryKey, ...uniqueKeys].filter((key) => key.length > 0).map(tuple)) },
    ...(fullTextKeys ? [{ name: 'fullTextKeys', type: union(fullTextKeys.map(tuple)) }] : []),
    ...unlessNone(
      'indexes',
      indexes.filter((index) => !index.invisible),
    ),
    ...unlessNone(
      'uniqueIndexes',
      indexes.filter((index) => index.unique),
    ),
    { name: 'relations', type: objectType(relations.map((each) => [each.name, relationType(each, namesOf)])) },
  ];
}

function schemaProperties({ dialect, features, tables }: Snapshot, namesOf: NamesOf): Property[] {
  return [
    { name: 'dialect', type: quoted(dialect) },
    { name: 'features', type: union(features.map(quoted)) },
    { name: 'names', type: union(tables.map(({ name }) => quoted(name))) },
    { name: 'views', type: union(tables.filter(({ view }) => view).map(({ name }) => quoted(name))) },
    { name: 'tables', type: objectType(tables.map(({ name }) => [name, namesOf(name).table])) },
  ];
}

/** Only what is used, for projects with `noUnusedLocals`. */
function importedTypes({ tables }: Snapshot, user: UserTypes): Map<string, string[]> {
  const relations = tables.flatMap((table) => table.relations ?? []);
  const hasJson = (table: SnapshotTable) =>
    table.columns.some(
      (column) => (column.element ?? column).kind === 'json' && column.type === undefined && !column.codecName,
    );
  const own = [
    user.codecs.size > 0 && 'Decoded',
    (user.names.has('JsonValue') || tables.some(hasJson)) && 'JsonValue',
    'SchemaDescriptor',
    relations.some(({ many }) => many) && 'ToMany',
    relations.some(({ many }) => !many) && 'ToOne',
  ];
  const modules = new Map([['sqlgen', own.filter((name) => name !== false)]]);
  for (const [name, from] of [...user.imports].sort(([a], [b]) => byText(a, b))) {
    modules.set(from, [...(modules.get(from) ?? []), name]);
  }
  return modules;
}

/** The descriptor is nearly half of the file, and holds only finished literals, so it is joined here. */
function descriptor({ format, dialect, features, options, tables }: Snapshot, codecs: readonly string[]): string {
  const lines = [
    `format: ${format},`,
    `dialect: ${quoted(dialect)},`,
    `features: ${tuple(features)},`,
    ...(options?.prefix ? [`prefix: ${quoted(options.prefix)},`] : []),
    ...(codecs.length > 0 ? [`codecs: { ${codecs.join(', ')} },`] : []),
    'tables: [',
    ...tables.map((table) => `  ${quoted(JSON.stringify(definitionOf(table)))},`),
    '],',
  ];
  return `export const schema: SchemaDescriptor<Schema> = defineSchema<Schema>({\n  ${lines.join('\n  ')}\n});`;
}

/**
 * The text of `schema.ts` for a snapshot, or for any list of table definitions.
 *
 * @example
 * import { emitSchema } from 'sqlgen/codegen';
 * const text = await emitSchema({
 *   format: 1,
 *   dialect: 'sqlite',
 *   features: [],
 *   tables: [{ name: 'notes', columns: [{ name: 'body', kind: 'text', native: 'text' }] }],
 * });
 */
export async function emitSchema(snapshot: Snapshot): Promise<string> {
  const { printStructure, StructureKind } = loadCompiler();
  const print = (structure: StatementStructures) =>
    printStructure(structure, { indentNumberOfSpaces: 2, useSingleQuote: true })
      .replace(/ +$/gm, '')
      // ts-morph indents all further lines of a type alike, its closing brace too.
      .replaceAll('\n    };', '\n  };')
      .trimEnd();
  const exported = (name: string, properties: Property[], comment?: string) =>
    print({ kind: StructureKind.Interface, isExported: true, name, properties, docs: docsOf(comment) });

  const user = userTypesOf(snapshot.tables);
  const typeNames = typeNamesOf(snapshot.tables, user.names);
  const namesOf: NamesOf = (table) => typeNames.get(table) ?? { row: 'never', table: 'never' };
  const imports = [...importedTypes(snapshot, user)].map(([moduleSpecifier, namedImports]) =>
    print({ kind: StructureKind.ImportDeclaration, isTypeOnly: true, namedImports, moduleSpecifier }),
  );
  imports.splice(
    1,
    0,
    print({ kind: StructureKind.ImportDeclaration, namedImports: ['defineSchema'], moduleSpecifier: 'sqlgen' }),
  );

  const codecs = [...user.codecs.keys()].sort(byText);
  for (const moduleSpecifier of new Set(codecs.map((name) => user.codecs.get(name) as string))) {
    const namedImports = codecs.filter((name) => user.codecs.get(name) === moduleSpecifier);
    imports.push(print({ kind: StructureKind.ImportDeclaration, namedImports, moduleSpecifier }));
  }

  const parts = [`/* eslint-disable */\n// biome-ignore-all lint: generated`, imports.join('\n')];
  for (const [name, base] of [...user.brands].sort(([a], [b]) => byText(a, b))) {
    const type = `${base.includes('|') ? `(${base})` : base} & { readonly '~brand': ${quoted(name)} }`;
    parts.push(print({ kind: StructureKind.TypeAlias, isExported: true, name, type }));
  }
  if (snapshot.tables.some((table) => table.columns.some(needsNarrowing))) {
    const docs = ['An override can narrow what is read, but not change it. For that, give it `as`.'];
    const typeParameters = ['Read', { name: 'Own', constraint: 'Read' }];
    parts.push(print({ kind: StructureKind.TypeAlias, name: 'Narrowed', typeParameters, type: 'Own', docs }));
  }
  for (const table of snapshot.tables) {
    const columns = table.columns.map((column) => ({
      name: propertyName(column.name),
      type: propertyType(column),
      docs: docsOf(column.comment),
    }));
    parts.push(exported(namesOf(table.name).row, columns, table.comment));
  }
  for (const table of snapshot.tables) parts.push(exported(namesOf(table.name).table, tableProperties(table, namesOf)));
  parts.push(exported('Schema', schemaProperties(snapshot, namesOf)), descriptor(snapshot, codecs));
  return withHeader(`${parts.join('\n\n')}\n`, printSnapshot(snapshot));
}
