import { type DialectName, FORMAT, featuresOf, isNonTransactional, SqlgenError, type ValueType } from '@sqlgen/core';
import { engines } from '../catalog/read-catalog.js';
import type { SchemaOptions } from '../config/config.js';
import type { Catalog } from '../engines/catalog.js';
import { checkConditions } from './check-conditions.js';
import { configureRelations } from './configured-relations.js';
import { type DraftColumn, type DraftTable, listed, type Warn } from './draft.js';
import { numberFlagKeys, warnOfFlags } from './flag-keys.js';
import { draftTables } from './names.js';
import { applyOverrides, spreadBrands } from './overrides.js';
import { deriveRelations } from './relations.js';
import { REVISION } from './revisions.js';
import { byText, compact, type Snapshot, type SnapshotColumn, type SnapshotTable, storedOptions } from './snapshot.js';

export interface Built {
  readonly snapshot: Snapshot;
  /** What was left out, or typed less exactly than it might be. */
  readonly warnings: readonly string[];
}

/** The order that a JavaScript object gives its keys, which puts names such as `2024` first. JSON keeps no other. */
const inKeyOrder = <T extends { name: string }>(items: readonly T[]): T[] =>
  items.some(({ name }) => /^\d+$/.test(name))
    ? Object.values(Object.fromEntries(items.map((item) => [item.name, item])))
    : [...items];

/** An element's fields are written in the same order as a column's. */
function finishElement(element: ValueType): ValueType {
  const { kind, mode, native, nativeSchema, domain, labels, open, length, bits, precision, scale } = element;
  const sizes = { length, bits, precision, scale };
  return compact({
    kind,
    mode,
    native,
    nativeSchema,
    domain,
    labels,
    open,
    ...sizes,
    lacksOperators: element.lacksOperators,
  });
}

function finishColumn(column: DraftColumn, usualCollation: string | undefined): SnapshotColumn {
  const collation = column.collation === usualCollation ? undefined : column.collation;
  return compact({ ...column, element: column.element && finishElement(column.element), collation, doubt: undefined });
}

/** The collation that most of the columns have, which the files then say once. */
function usualCollation(columns: readonly DraftColumn[]): string | undefined {
  const counts = new Map<string, number>();
  for (const { collation } of columns) if (collation) counts.set(collation, (counts.get(collation) ?? 0) + 1);
  return [...counts].sort(([a, many], [b, more]) => more - many || byText(a, b))[0]?.[0];
}

function finishTable(table: DraftTable, prefix: string | undefined, dialect: DialectName): SnapshotTable {
  const collation = dialect === 'mysql' || dialect === 'mariadb' ? usualCollation(table.columns) : undefined;
  const { name, sqlName, source } = table;
  const unlessEmpty = <T>(items: T[]) => (items.length > 0 ? items : undefined);
  const relations = [...table.relations.values()].sort((a, b) => byText(a.name, b.name));
  return compact({
    name,
    sqlName: sqlName === name ? undefined : sqlName,
    schema: source.schema,
    unprefixed: !!prefix && sqlName === source.name,
    view: source.view,
    engine: source.engine,
    collation,
    comment: source.comment,
    columns: inKeyOrder(table.columns).map((column) => finishColumn(column, collation)),
    primaryKey: unlessEmpty(table.primaryKey),
    uniqueKeys: unlessEmpty(table.uniqueKeys),
    fullTextKeys: unlessEmpty(table.fullTextKeys),
    indexes: unlessEmpty(inKeyOrder(table.indexes).map(compact)),
    relations: unlessEmpty(inKeyOrder(relations).map(compact)),
  });
}

function doubtOf(column: DraftColumn): string | undefined {
  const { kind, mode, scale = 0 } = column.element ?? column;
  if (kind !== 'datetime' || mode || scale <= 3) return column.doubt;
  return 'A Date holds milliseconds, so microseconds are dropped. Pull with --datetime string to keep them';
}

/** One warning for each cause, however many columns share it. */
function doubtsOf(tables: readonly DraftTable[]): string[] {
  const doubts = new Map<string, string[]>();
  for (const table of tables) {
    for (const column of table.columns) {
      const doubt = doubtOf(column);
      if (doubt && !doubts.has(doubt)) doubts.set(doubt, []);
      if (doubt) doubts.get(doubt)?.push(`${table.name}.${column.name}`);
    }
  }
  return [...doubts].map(([doubt, columns]) => `${doubt}: ${listed(columns)}.`);
}

function warnOfEngines(tables: readonly DraftTable[], warn: Warn): void {
  const names = tables.flatMap(({ name, source }) => (isNonTransactional(source) ? `${name} (${source.engine})` : []));
  if (names.length === 0) return;
  warn(
    `These tables have no transactions, so a write that fails or is rolled back leaves its rows: ${listed(names)}. Convert them with ALTER TABLE ... ENGINE = InnoDB.`,
  );
}

const defaults: SchemaOptions = { case: 'preserve', prefix: '', bigint: 'number', datetime: 'date' };

/**
 * A pure function: the same tables give the same snapshot, in whatever order the catalog lists them. With an earlier
 * `revision`, types are inferred as they were then.
 */
export function buildSnapshot(catalog: Catalog, options: SchemaOptions, revision = REVISION): Built {
  const { dialect, version, tables: found } = catalog;
  const warnings = [...(catalog.warnings ?? [])];
  const warn = (message: string) => void warnings.push(message);
  const engine = engines[dialect];
  const tables = draftTables(found, options, warn);
  if (tables.length === 0) {
    throw new SqlgenError(
      found.some((table) => table.columns.length > 0)
        ? 'The include and exclude patterns leave no table. Widen them.'
        : "The database has no tables that this user can see. Check the database's name and the schemas option, and run your migrations first.",
    );
  }
  for (const schema of options.schemas ?? []) {
    if (!found.some(({ listedIn }) => listedIn === schema)) warn(`The schema ${schema} is empty, or does not exist.`);
  }
  const numbered = revision > 1 ? numberFlagKeys(tables) : [];
  applyOverrides(tables, options, dialect, revision, warn);
  warnOfFlags(tables, numbered, warn);
  warnOfEngines(tables, warn);
  deriveRelations(tables, engine.foldsCase, warn);
  for (const { relations } of options.enforcedForeignKeys ? tables : []) {
    for (const [name, relation] of relations)
      if (relation.toParent) relations.set(name, { ...relation, enforced: true });
  }
  configureRelations(tables, options.relations, warn);
  spreadBrands(tables);
  const given = storedOptions.filter((key) => options[key] !== undefined && options[key] !== defaults[key]);
  const snapshot: Snapshot = compact({
    format: FORMAT,
    dialect,
    revision: REVISION,
    features: featuresOf(dialect, version),
    options: given.length > 0 ? Object.fromEntries(given.map((key) => [key, options[key]])) : undefined,
    tables: inKeyOrder(tables).map((table) => finishTable(table, options.prefix, dialect)),
  });
  checkConditions(snapshot);
  return { snapshot, warnings: [...warnings, ...doubtsOf(tables)] };
}
