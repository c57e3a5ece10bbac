/** The script that makes planned tables on an engine. It is plain SQL, so no fault of sqlgen can shape the data. */

import type { DialectName } from 'sqlgen';
import type { ColumnPlan, TablePlan, ViewPlan } from './tables.js';
import { type Climate, type Kind, LABELS } from './values.js';

interface Spelling {
  readonly quote: string;
  readonly types: Readonly<Record<Kind, readonly string[]>>;
  readonly before: string;
  text(value: string): string;
  bytes(hex: string): string;
  columnEnd(column: ColumnPlan, climate: Climate): string;
  tableEnd(climate: Climate): string;
}

const text = (value: string) => `'${value.replaceAll("'", "''")}'`;
const labels = LABELS.map(text).join(', ');
const shared = {
  int: ['integer'],
  bigint: ['bigint'],
  decimal: ['decimal(12, 2)', 'decimal(20, 4)'],
  text: ['varchar(20)', 'text'],
  boolean: ['boolean'],
  date: ['date'],
  time: ['time'],
};

const mysql: Spelling = {
  quote: '`',
  types: {
    ...shared,
    float: ['double', 'double', 'float'],
    enum: [`enum(${labels})`],
    datetime: ['datetime(3)', 'timestamp(3)'],
    json: ['json'],
    binary: ['varbinary(8)', 'blob'],
  },
  before: "set names utf8mb4; set time_zone = '+00:00';",
  text: (value) => text(value.replaceAll('\\', '\\\\')),
  bytes: (hex) => `x'${hex}'`,
  // Without a default of its own, a TIMESTAMP may get a zero date, which would make its type nullable.
  columnEnd: ({ kind }) => (kind === 'datetime' ? " default '2000-01-01 00:00:00'" : ''),
  tableEnd: ({ edges }) => ` character set utf8mb4${edges ? ' collate utf8mb4_bin' : ''}`,
};

const SPELLINGS: Record<DialectName, Spelling> = {
  mysql,
  mariadb: mysql,
  postgres: {
    quote: '"',
    types: {
      ...shared,
      float: ['double precision', 'double precision', 'real'],
      enum: ['label'],
      datetime: ['timestamp(3)', 'timestamptz(3)'],
      json: ['jsonb', 'json'],
      binary: ['bytea'],
    },
    before: `set time zone 'UTC'; create type label as enum (${labels});`,
    text,
    bytes: (hex) => `'\\x${hex}'`,
    columnEnd: ({ kind }, { edges }) => (kind === 'text' && edges ? ' collate "C"' : ''),
    tableEnd: () => '',
  },
  sqlite: {
    quote: '"',
    types: { ...shared, float: ['real'], enum: ['text'], datetime: ['datetime'], json: ['json'], binary: ['blob'] },
    before: '',
    text,
    bytes: (hex) => `x'${hex}'`,
    columnEnd: ({ kind, name }) => (kind === 'enum' ? ` check ("${name}" in (${labels}))` : ''),
    tableEnd: () => '',
  },
};

export function tableSql(dialect: DialectName, tables: readonly TablePlan[], view: ViewPlan, climate: Climate): string {
  const spelling = SPELLINGS[dialect];
  const id = (name: string) => `${spelling.quote}${name}${spelling.quote}`;
  const ids = (names: readonly string[]) => `(${names.map(id).join(', ')})`;

  function definition(column: ColumnPlan): string {
    const types = spelling.types[column.kind];
    const type = types[column.variant % types.length];
    return `${id(column.name)} ${type}${spelling.columnEnd(column, climate)} ${column.nullable ? 'null' : 'not null'}`;
  }

  function literal(kind: Kind, value: string | null | undefined): string {
    if (typeof value !== 'string') return 'null';
    if (kind === 'binary') return spelling.bytes(value);
    return ['int', 'bigint', 'float', 'decimal', 'boolean'].includes(kind) ? value : spelling.text(value);
  }

  const statements = tables.flatMap(({ name, columns, primaryKey, foreignKeys, rows: visible, hidden }) => {
    const rows = climate.unhooked === dialect ? visible : [...visible, ...hidden];
    const parts = [
      ...columns.map(definition),
      ...(primaryKey.length > 0 ? [`primary key ${ids(primaryKey)}`] : []),
      ...foreignKeys.flatMap(({ columns, target, unique }) => [
        ...(unique ? [`unique ${ids(columns)}`] : []),
        `foreign key ${ids(columns)} references ${id(target.name)} ${ids(target.primaryKey)}`,
      ]),
    ];
    const values = rows.map((row) => `(${columns.map((each) => literal(each.kind, row[each.name])).join(', ')})`);
    return [
      `create table ${id(name)} (\n  ${parts.join(',\n  ')}\n)${spelling.tableEnd(climate)};`,
      ...(rows.length > 0 ? [`insert into ${id(name)} values\n  ${values.join(',\n  ')};`] : []),
    ];
  });
  const listed = view.columns.map((column) => `a.${id(column)}`);
  let from = `${id(view.table.name)} as a`;
  if (view.parent) {
    const { columns, target } = view.parent.key;
    const on = columns.map((column, i) => `a.${id(column)} = b.${id(target.primaryKey[i] as string)}`);
    listed.push(`b.${id(view.parent.column)} as of_parent`);
    from += ` left join ${id(target.name)} as b on ${on.join(' and ')}`;
  }
  return [spelling.before, ...statements, `create view ${view.name} as select ${listed.join(', ')} from ${from};`].join(
    '\n',
  );
}
