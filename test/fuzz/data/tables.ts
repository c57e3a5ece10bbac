/** Random tables and their rows, for no engine in particular. */

import type { Random } from '../random.js';
import { type Climate, HIDDEN_IDS, KINDS, type Kind, randomValue } from './values.js';

export interface ColumnPlan {
  readonly name: string;
  readonly kind: Kind;
  readonly nullable: boolean;
  /** Picks among the SQL types that an engine has for the kind. */
  readonly variant: number;
}

export interface ForeignKey {
  readonly columns: readonly string[];
  readonly target: TablePlan;
  readonly unique: boolean;
}

type Row = Record<string, string | null>;

export interface TablePlan {
  readonly name: string;
  readonly columns: ColumnPlan[];
  readonly primaryKey: readonly string[];
  readonly foreignKeys: ForeignKey[];
  readonly rows: Row[];
  /** More rows, for the engines where a hook hides them. No other row refers to one. */
  readonly hidden: Row[];
}

/** Some columns of a table, and perhaps one of a parent. */
export interface ViewPlan {
  readonly name: string;
  readonly table: TablePlan;
  readonly columns: readonly string[];
  readonly parent: { readonly key: ForeignKey; readonly column: string } | undefined;
}

// Keywords among them, and few enough that tables share column names.
const TABLE_NAMES = ['order', 'user', 'item', 'group', 'note', 'shelf', 'Part', 'line_item'];
const COLUMN_NAMES = [
  'name',
  'value',
  'key',
  'rank',
  'size',
  'from',
  'at',
  'note_text',
  'Code',
  'unit price',
  'n',
  'x',
];
const KEY_NAMES = ['owner', 'home', 'kin'];
const COMMON_KINDS: readonly Kind[] = ['int', 'int', 'text', 'text', 'decimal', 'date'];

function addForeignKey(random: Random, table: TablePlan, name: string, target: TablePlan): void {
  const nullable = target === table || target.rows.length === 0 || random.chance(0.5);
  const columns = target.primaryKey.map((column) => `${name}_${column}`);
  table.columns.push(...columns.map((column) => ({ name: column, kind: 'int' as const, nullable, variant: 0 })));
  table.foreignKeys.push({ columns, target, unique: nullable && target !== table && random.chance(0.2) });
}

function randomRow(random: Random, table: TablePlan, climate: Climate, hiddenId?: number): Row {
  const row: Row = {};
  for (const { name, kind, nullable } of table.columns)
    row[name] = nullable && random.chance(0.3) ? null : randomValue(random, kind, climate);
  const index = table.rows.length;
  Object.assign(row, table.primaryKey.length > 1 ? { id: `${index >> 1}`, part: `${index % 2}` } : { id: `${index}` });
  if (hiddenId !== undefined) row.id = `${hiddenId}`;
  for (const { columns, target, unique } of table.foreignKeys) {
    const [all, at] =
      hiddenId === undefined ? [target.rows, index] : [[...target.rows, ...target.hidden], index + table.hidden.length];
    const parents = unique ? all.slice(at, at + 1) : all;
    const parent = parents.length > 0 && row[columns[0] as string] !== null ? random.pick(parents) : undefined;
    for (const [i, column] of columns.entries()) row[column] = parent?.[target.primaryKey[i] as string] ?? null;
  }
  return row;
}

/** Each table comes after those that its keys point to. */
export function randomTables(random: Random, climate: Climate): TablePlan[] {
  const tables: TablePlan[] = [];
  const names = random.shuffled(TABLE_NAMES).slice(0, random.between(4, 5));
  const empty = random.chance(0.6) ? random.pick(names) : undefined;
  for (const name of names) {
    const primaryKey = random.choose([7, () => ['id']], [2, () => ['id', 'part']], [tables.length > 2 && 2, () => []]);
    const columns: ColumnPlan[] = (primaryKey.length > 0 ? primaryKey : ['id']).map((key) => ({
      name: key,
      kind: 'int',
      nullable: false,
      variant: 0,
    }));
    for (const column of random.shuffled(COLUMN_NAMES).slice(0, random.between(4, 8))) {
      const kind = random.pick(random.chance(0.3) ? COMMON_KINDS : KINDS);
      columns.push({
        name: column,
        kind,
        nullable: random.chance(0.5),
        variant: kind === 'datetime' && climate.zone ? 0 : random.between(0, 5),
      });
    }
    const table: TablePlan = { name, columns, primaryKey, foreignKeys: [], rows: [], hidden: [] };
    const parents = tables.filter((each) => each.primaryKey.length > 0);
    for (const key of KEY_NAMES.slice(0, parents.length && random.between(1, 2))) {
      const target = random.pick(parents);
      // A composite key's relation is named after its table, so a table has one such key to each.
      if (target.primaryKey.length === 1 || !table.foreignKeys.some((each) => each.target === target))
        addForeignKey(random, table, key, target);
    }
    if (primaryKey.length === 1 && random.chance(0.35)) addForeignKey(random, table, 'kin', table);
    if (name !== empty)
      random.times(random.chance(0.15) ? 1 : 4, 7, () => table.rows.push(randomRow(random, table, climate)));
    for (const id of climate.unhooked ? HIDDEN_IDS : []) table.hidden.push(randomRow(random, table, climate, id));
    tables.push(table);
  }
  return tables;
}

export function randomView(random: Random, tables: readonly TablePlan[]): ViewPlan {
  // Through a view, MariaDB's JSON and SQLite's enums are plain text.
  const namesOf = ({ columns }: TablePlan) =>
    columns.filter(({ kind }) => kind !== 'json' && kind !== 'enum').map(({ name }) => name);
  const table = random.pick(tables.filter(({ rows }) => rows.length > 0));
  const key = table.foreignKeys.length > 0 && random.chance(0.5) ? random.pick(table.foreignKeys) : undefined;
  return {
    name: 'some_view',
    table,
    columns: namesOf(table).filter((name) => name === 'id' || random.chance(0.8)),
    parent: key && { key, column: random.pick(namesOf(key.target)) },
  };
}
