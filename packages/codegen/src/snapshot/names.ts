/** Chooses the tables to keep, and the names that queries use for them and their columns. */

import { type IndexDefinition, type IndexPart, SqlgenError } from '@sqlgen/core';
import picomatch from 'picomatch';
import type { SchemaOptions } from '../config/config.js';
import type { CatalogColumn, CatalogTable } from '../engines/catalog.js';
import { type DraftColumn, type DraftTable, findColumn, qualified, type Warn } from './draft.js';
import { byText } from './snapshot.js';

/** `album_id`, `AlbumId` and `ALBUM_ID` all give `albumId`. Underscores at either end stay. */
function camelCase(name: string): string {
  const [, before = '', middle = '', after = ''] = /^(_*)(.*?)(_*)$/s.exec(name) ?? [];
  const words = middle.split(/[_\- ]+/).filter(Boolean);
  const isShouted = middle === middle.toUpperCase();
  const spelled = words.map((given, at) => {
    const word = isShouted ? given.toLowerCase() : given;
    if (at > 0) return word.replace(/^./u, (letter) => letter.toUpperCase());
    return word.replace(/^\p{Lu}+(?!\p{Ll})|^\p{Lu}/u, (capitals) => capitals.toLowerCase());
  });
  return words.length > 0 ? before + spelled.join('') + after : name;
}

/** A name matches itself, whatever characters it holds. A slash in a name is no folder. */
export function matcher(glob: string): (name: string) => boolean {
  const flat = (text: string) => text.replaceAll('/', '\u2215');
  const matches = picomatch(flat(glob), { dot: true, windows: false });
  return (name) => name === glob || matches(flat(name));
}

/** Names that would become one keep the database's spelling. */
function recase(names: readonly string[], { case: style }: SchemaOptions, what: string, warn: Warn): readonly string[] {
  if (style !== 'camel') return names;
  const claims = new Map<string, string[]>();
  for (const name of names) claims.set(camelCase(name), [...(claims.get(camelCase(name)) ?? []), name]);
  for (const [camel, rivals] of claims) {
    if (rivals.length > 1) warn(`${what} ${rivals.join(' and ')} would both be ${camel}, so they keep their spelling.`);
  }
  return names.map((name) => (claims.get(camelCase(name))?.length === 1 ? camelCase(name) : name));
}

function withoutPrefix({ name }: CatalogTable, prefix = ''): string {
  return name.startsWith(prefix) && name !== prefix ? name.slice(prefix.length) : name;
}

function filtered(tables: readonly CatalogTable[], options: SchemaOptions, warn: Warn): CatalogTable[] {
  const spellings = (table: CatalogTable) => {
    const short = withoutPrefix(table, options.prefix);
    const names = [table.name, short, options.case === 'camel' ? camelCase(short) : short];
    return [...new Set(names)].map((name) => qualified(table.schema, name));
  };
  const matching = (option: 'include' | 'exclude') =>
    new Set(
      options[option]?.flatMap((glob) => {
        const matches = matcher(glob);
        const found = tables.filter((table) => spellings(table).some(matches));
        if (found.length === 0) warn(`The ${option} pattern ${JSON.stringify(glob)} matches no table.`);
        return found;
      }),
    );
  const [included, excluded] = [matching('include'), matching('exclude')];
  return tables.filter((table) => (!options.include || included.has(table)) && !excluded.has(table));
}

/** One literal with every field gives all columns one hidden class. Spreading took ten times as long on large schemas. */
function draftColumn(source: CatalogColumn, name: string, view: boolean): DraftColumn {
  const { type } = source;
  // No catalog is reliable on what a view can give: MySQL calls columns NOT NULL that a ROLLUP or a bad date makes NULL.
  const stored = view ? undefined : source;
  return {
    name,
    sqlName: name === source.name ? undefined : source.name,
    sqlType: source.sqlType,
    kind: type.kind,
    mode: type.mode,
    native: type.native,
    nativeSchema: type.nativeSchema,
    domain: type.domain,
    labels: type.labels,
    open: undefined,
    element: type.element,
    length: type.length,
    bits: type.bits,
    unsigned: type.unsigned,
    precision: type.precision,
    scale: type.scale,
    collation: type.collation,
    caseInsensitive: type.caseInsensitive,
    srid: type.srid,
    stored: undefined,
    lacksOperators: type.lacksOperators,
    nullable: view || source.nullable || source.zeroDate,
    zeroDate: stored?.zeroDate && !stored.nullable,
    mayBeZero: source.zeroDate && (view || source.nullable),
    optional: stored?.optional,
    computed: stored?.computed,
    autoIncrement: stored?.autoIncrement,
    defaultsToNow: stored?.defaultsToNow && !stored.computed,
    updatesToNow: stored?.updatesToNow,
    defaultSql: stored?.defaultSql,
    type: undefined,
    from: undefined,
    brand: undefined,
    comment: source.comment,
    doubt: source.doubt,
  };
}

/** In the names that queries use. An index is left out if the user may not see all its columns. */
function draftIndexes(indexes: readonly IndexDefinition[], columns: readonly DraftColumn[]): IndexDefinition[] {
  const renamed = (part: IndexPart): IndexPart | undefined => {
    if (typeof part === 'string') return findColumn(columns, part)?.name;
    if ('expression' in part) return part;
    const column = findColumn(columns, part.column)?.name;
    return column === undefined ? undefined : { ...part, column };
  };
  return indexes
    .flatMap((index) => {
      const parts = index.columns.flatMap((part) => renamed(part) ?? []);
      return parts.length === index.columns.length ? [{ ...index, columns: parts }] : [];
    })
    .sort((a, b) => byText(a.name, b.name));
}

function draftTable(source: CatalogTable, bareName: string, options: SchemaOptions, warn: Warn): DraftTable {
  const name = qualified(source.schema, bareName);
  const sqlNames = source.columns.map((column) => column.name);
  const names = recase(sqlNames, options, `In ${name}, the columns`, warn);
  const columns = source.columns.map((column, at) => draftColumn(column, names[at] ?? column.name, source.view));
  const keys = (given: string[][]) => {
    const named = given.map((key) => key.flatMap((sqlName) => findColumn(columns, sqlName)?.name ?? []));
    // A key is of no use if the user may not see all its columns.
    return named.filter((key, at) => key.length > 0 && key.length === given[at]?.length);
  };
  const [primaryKey = []] = keys([source.primaryKey]);
  const distinct = (given: string[][], seen: Set<string>) =>
    keys(given)
      .sort((a, b) => byText(a.join('\0'), b.join('\0')))
      .filter((key) => seen.size < seen.add(key.toSorted().join('\0')).size);
  return {
    source,
    name,
    bareName,
    sqlName: withoutPrefix(source, options.prefix),
    columns,
    primaryKey,
    uniqueKeys: distinct(source.uniqueKeys, new Set([primaryKey.toSorted().join('\0')])),
    fullTextKeys: distinct(source.fullTextKeys, new Set()),
    indexes: draftIndexes(source.indexes, columns),
    relations: new Map(),
  };
}

export function draftTables(all: readonly CatalogTable[], options: SchemaOptions, warn: Warn): DraftTable[] {
  const fullName = (table: CatalogTable) => qualified(table.schema, table.name);
  const sorted = all.toSorted((a, b) => byText(fullName(a), fullName(b)));
  const kept = filtered(sorted, options, warn).filter((table) => {
    if (table.columns.length > 0) return true;
    const cause = table.view
      ? 'Something that it reads is gone, or closed to this user'
      : 'It has none that can be read';
    warn(`The ${table.view ? 'view' : 'table'} ${fullName(table)} lists no columns, and is left out. ${cause}.`);
    return false;
  });
  if (options.prefix && kept.length > 0 && kept.every((table) => withoutPrefix(table, options.prefix) === table.name)) {
    throw new SqlgenError(`No table starts with the prefix ${JSON.stringify(options.prefix)}. Correct or remove it.`);
  }
  const drafts = new Map<string, DraftTable>();
  for (const schema of new Set(kept.map((table) => table.schema))) {
    const tables = kept.filter((table) => table.schema === schema);
    const short = tables.map((table) => withoutPrefix(table, options.prefix));
    const names = recase(short, options, 'The tables', warn);
    for (const [at, table] of tables.entries()) {
      const draft = draftTable(table, names[at] ?? table.name, options, warn);
      const rival = drafts.get(draft.name);
      if (rival) {
        throw new SqlgenError(
          `The tables ${fullName(rival.source)} and ${fullName(table)} would both be named ${draft.name}. Exclude one of them.`,
        );
      }
      drafts.set(draft.name, draft);
    }
  }
  return [...drafts.values()].sort((a, b) => byText(a.name, b.name));
}
