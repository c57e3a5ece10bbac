/** The changes to a table's text that need a rebuild. */

import { DatabaseError } from '../../errors/errors.js';
import { refuse, shown } from '../../errors/refuse.js';
import type { Alteration, ColumnSpec, DroppedIndex, KeyRef, TableSpec } from '../definition.js';
import type { Spelling } from '../spelling.js';
import { missing } from './catalog.js';
import { definitionOf } from './columns.js';
import { type ColumnText, type Constraint, parseTable, sameName, sameNames, type TableText } from './table-text.js';

type Test = (constraint: Constraint) => boolean;

const isPrimary: Test = ({ kind }) => kind === 'primary';
const isForeign: Test = ({ kind }) => kind === 'foreign' || kind === 'references';
const isKey: Test = (each) => isPrimary(each) || isForeign(each) || each.kind === 'unique';

const allOf = (text: TableText) => [...text.columns.flatMap((column) => column.constraints), ...text.constraints];

function without(text: TableText, test: Test): TableText {
  const kept = (constraints: readonly Constraint[]) => constraints.filter((each) => !test(each));
  const columns = text.columns.map((column) => ({ ...column, constraints: kept(column.constraints) }));
  return { ...text, columns, constraints: kept(text.constraints) };
}

const columnText = (spell: Spelling, column: ColumnSpec) =>
  parseTable(`create table t (\n  ${definitionOf(spell, column)})`).columns[0] as ColumnText;

/** A new definition replaces all but the column's keys and collation. */
function changed(spell: Spelling, table: string, text: TableText, column: ColumnSpec): TableText {
  const { name, autoIncrement, nullable } = column;
  const old = text.columns.find((each) => sameName(each.name, name)) ?? missing(table, `column ${shown(name)}`);
  const primary = allOf(text).find(isPrimary);
  if (nullable && primary?.columns.some((each) => sameName(each, name))) {
    refuse(`${shown(name)} is in the primary key, so it cannot be nullable.`);
  }
  if (autoIncrement && primary && !sameNames(primary.columns, [name])) {
    refuse(`${shown(name)} can be auto-increment only as the whole primary key. Drop the present one.`);
  }
  const kept = old.constraints
    .filter((each) => (isKey(each) || each.kind === 'collate') && !(autoIncrement && isPrimary(each)))
    .map((each) => (isPrimary(each) ? { ...each, text: 'primary key' } : each));
  const fresh = columnText(spell, { ...column, name: old.name });
  return {
    ...text,
    columns: text.columns.map((each) =>
      each === old ? { ...fresh, constraints: [...fresh.constraints, ...kept] } : each,
    ),
    constraints: text.constraints.filter((each) => !(autoIncrement && isPrimary(each))),
  };
}

/** What an alteration takes away or changes. `uniques` are the dropped indexes that are no index of their own. */
export function reduced(
  spell: Spelling,
  alteration: Alteration,
  uniques: readonly DroppedIndex[],
  given: TableText,
): TableText {
  const table = spell.tableName(alteration.table);
  let text = given;
  const drop = (what: string, test: Test, optional = false) => {
    if (!optional && !allOf(text).some(test)) missing(table, what);
    text = without(text, test);
  };
  // Keys that were made by other means often have no name, so their columns find them too.
  const dropKey = (what: string, test: Test, key: KeyRef, name: string, optional?: boolean) => {
    const matches: Test = (each) =>
      sameName(each.name, name) || (key.name === undefined && sameNames(each.columns, key.columns));
    drop(`${what} ${shown(name)}`, (each) => test(each) && matches(each), optional);
  };
  for (const key of alteration.droppedForeignKeys) {
    dropKey('foreign key', isForeign, key, spell.keyName(alteration.table, key, 'foreignKey'));
  }
  for (const key of uniques) {
    const test: Test = ({ kind }) => kind === 'unique' && (key.kind === 'unique' || key.name !== undefined);
    dropKey('index', test, key, spell.keyName(alteration.table, key, key.kind), key.ifExists);
  }
  for (const check of alteration.droppedChecks) {
    const name = spell.givenName(alteration.table, check);
    drop(`check ${shown(name)}`, (each) => each.kind === 'check' && sameName(each.name, name));
  }
  if (alteration.dropsPrimaryKey) drop('primary key', isPrimary);
  for (const name of alteration.droppedColumns) {
    text = without(text, (each) => isKey(each) && each.columns.some((column) => sameName(column, name)));
  }
  return alteration.changedColumns.reduce((sofar, column) => changed(spell, table, sofar, column), text);
}

/** The keys and checks that are part of a table's text. An auto-increment column states the primary key itself. */
export function constraintsOf(spell: Spelling, spec: TableSpec, counts: boolean): string[] {
  const { table, primaryKey, foreignKeys, checks } = spec;
  return [
    ...(primaryKey && !counts ? [`primary key ${spell.names(primaryKey)}`] : []),
    ...foreignKeys.map((key) => spell.foreignKey(table, key)),
    ...checks.map((check) => spell.check(table, check)),
  ];
}

/** What an alteration adds. `columns` are those that ADD COLUMN does not take. */
export function extended(
  spell: Spelling,
  alteration: Alteration,
  columns: readonly ColumnSpec[],
  text: TableText,
): TableText {
  const { primaryKey = [] } = alteration;
  const table = spell.tableName(alteration.table);
  const madeToCount = alteration.changedColumns.some((column) => column.autoIncrement);
  if (primaryKey.length > 0 && !madeToCount && allOf(text).some(isPrimary)) {
    throw new DatabaseError('schema', `${shown(table)} has a primary key already. Drop that first.`, { table });
  }
  // Unlike the other engines, SQLite lets a primary key hold NULL.
  const notNull = (column: ColumnText): ColumnText =>
    primaryKey.some((name) => sameName(name, column.name)) && !column.constraints.some(({ kind }) => kind === 'not')
      ? { ...column, constraints: [...column.constraints, { kind: 'not', columns: [], text: 'not null' }] }
      : column;
  const added = constraintsOf(spell, alteration, madeToCount || columns.some((column) => column.autoIncrement));
  return {
    ...text,
    columns: [...text.columns.map(notNull), ...columns.map((column) => columnText(spell, column))],
    constraints: [...text.constraints, ...added.map((each) => ({ kind: '', columns: [], text: `\n  ${each}` }))],
  };
}
