import { postgres } from '../../dialects/postgres/dialect.js';
import { toHex, toUtf8 } from '../../values/bytes.js';
import type { Alteration, ColumnSpec, Creation, TableRef, TableSpec } from '../definition.js';
import { type DdlPlan, type Engine, requireDefaults, send, sendAll } from '../engine.js';
import { MAX_NAME_BYTES } from '../names.js';
import { body, type Spelling, words } from '../spelling.js';
import { type ExistingColumn, storageClassOf } from '../stored-column.js';
import {
  countUp,
  createEnum,
  dropIndex,
  dropPrimaryKey,
  dropUnusedEnums,
  followColumn,
  followTable,
  release,
  unlessExists,
} from './blocks.js';
import { defaultOf, definitionOf, enumOf, rangeCheckOf, typeOf } from './columns.js';
import { converted, requireKept, storedColumn } from './conversion.js';

function atomic(statements: string[]): DdlPlan {
  return { sql: () => statements, run: (outer) => outer.transaction((executor) => sendAll(executor, statements)) };
}

function commentOn(spell: Spelling, table: TableRef, { name, comment }: ColumnSpec): string {
  return `comment on column ${spell.table(table)}.${spell.name(name)} is ${comment === undefined ? 'null' : spell.text(comment)}`;
}

const constraintsOf = (spell: Spelling, { table, primaryKey, checks }: TableSpec) => [
  ...(primaryKey ? [`primary key ${spell.names(primaryKey)}`] : []),
  ...checks.map((check) => spell.check(table, check)),
];

/** What follows the columns. Foreign keys come after the indexes, since one may refer to its own table's. */
const finish = (spell: Spelling, { table, columns, indexes, foreignKeys }: TableSpec) => [
  ...indexes.map((index) => spell.createIndex(table, index)),
  ...foreignKeys.map((key) => `alter table ${spell.table(table)} add ${spell.foreignKey(table, key)}`),
  ...columns.flatMap((column) => (column.comment === undefined ? [] : commentOn(spell, table, column))),
];

function create(spell: Spelling, creation: Creation): DdlPlan {
  const { table, columns, comment } = creation;
  const enums = columns.flatMap((column) => createEnum(spell, table, column));
  const items = [...columns.map((column) => definitionOf(spell, table, column)), ...constraintsOf(spell, creation)];
  const statements = [
    ...enums,
    `create table ${spell.table(table)} ${body(items)}`,
    ...finish(spell, creation),
    ...(comment === undefined ? [] : [`comment on table ${spell.table(table)} is ${spell.text(comment)}`]),
  ];
  // A table that was dropped by other means has left its types behind.
  if (enums.length > 0) statements.unshift(dropUnusedEnums());
  return atomic(creation.ifNotExists ? [unlessExists(spell, table, statements)] : statements);
}

function change(spell: Spelling, table: TableRef, column: ColumnSpec, stored: ExistingColumn | undefined): string[] {
  const name = spell.name(column.name);
  const alter = (action: string) => `alter table ${spell.table(table)} alter column ${name} ${action}`;
  const [fallback, check] = [defaultOf(spell, column), rangeCheckOf(spell, column)];
  const type = typeOf(spell, table, column);
  const collation = storageClassOf(type) === 'text' && !/ collate /i.test(type) && stored?.collation;
  return [
    release(spell, table, column.name),
    ...createEnum(spell, table, column),
    ...(column.autoIncrement ? [] : [alter('drop identity if exists'), alter('drop default')]),
    alter(words('type', type, collation && `collate ${collation}`, 'using', converted(spell, table, column, stored))),
    alter(column.nullable ? 'drop not null' : 'set not null'),
    ...(fallback ? [alter(`set default ${fallback}`)] : []),
    ...(column.autoIncrement ? [countUp(spell, table, column)] : []),
    ...(check ? [`alter table ${spell.table(table)} add ${check}`] : []),
    commentOn(spell, table, column),
  ];
}

function alterStatements(
  spell: Spelling,
  alteration: Alteration,
  stored: ReadonlyMap<string, ExistingColumn>,
): string[] {
  const { table, columns, droppedColumns, changedColumns, renamedTo } = alteration;
  const altered = (action: string) => `alter table ${spell.table(table)} ${action}`;
  const dropped = [
    ...alteration.droppedForeignKeys.map((key) => spell.keyName(table, key, 'foreignKey')),
    ...alteration.droppedChecks.map((name) => spell.givenName(table, name)),
  ];
  const freesEnums =
    droppedColumns.length + changedColumns.length > 0 || columns.some((each) => enumOf(spell, table, each));
  return [
    ...dropped.map((name) => altered(`drop constraint ${spell.name(name)}`)),
    ...alteration.droppedIndexes.map((index) => dropIndex(spell, table, index)),
    ...(alteration.dropsPrimaryKey ? [dropPrimaryKey(spell, table)] : []),
    ...droppedColumns.map((name) => altered(`drop column ${spell.name(name)}`)),
    ...changedColumns.flatMap((column) => change(spell, table, column, stored.get(column.name))),
    ...(freesEnums ? [dropUnusedEnums()] : []),
    ...alteration.renamedColumns.flatMap(([from, to]) => [
      altered(`rename column ${spell.name(from)} to ${spell.name(to)}`),
      followColumn(spell, table, to),
    ]),
    ...columns.flatMap((column) => [
      ...createEnum(spell, table, column),
      altered(`add column ${definitionOf(spell, table, column)}`),
    ]),
    ...constraintsOf(spell, alteration).map((constraint) => altered(`add ${constraint}`)),
    ...finish(spell, alteration),
    ...(renamedTo ? [altered(`rename to ${spell.table(renamedTo)}`), followTable(spell, renamedTo)] : []),
  ];
}

function alter(spell: Spelling, alteration: Alteration): DdlPlan {
  const { table, changedColumns } = alteration;
  const statements = alterStatements(spell, alteration, new Map());
  return {
    sql: () => statements,
    run: (outer) =>
      outer.transaction(async (executor) => {
        // No row may arrive between the look at the values and their change.
        if (changedColumns.length > 0) await send(executor, `lock table ${spell.table(table)}`);
        await requireDefaults(executor, spell, alteration);
        const stored = new Map<string, ExistingColumn>();
        for (const column of changedColumns) {
          const found = await storedColumn(executor, spell.table(table), column.name);
          if (!found) continue;
          await requireKept(executor, spell, table, column, found);
          stored.set(column.name, found);
        }
        await sendAll(executor, alterStatements(spell, alteration, stored));
      }),
  };
}

export const postgresEngine: Engine = {
  dialect: postgres,
  timestamp: 'timestamptz',
  // An E string reads the same whatever standard_conforming_strings is.
  text: (value) => `${value.includes('\\') ? 'E' : ''}'${value.replace(/['\\]/g, '$&$&')}'`,
  bytes: (value) => `E'\\\\x${toHex(value)}'`,
  // Quoted, it takes the type of what it meets, as a bound value does: a boolean is encoded as a number.
  number: (value) => `'${value}'`,
  nameProblem: (name) =>
    toUtf8(name).length > MAX_NAME_BYTES ? `it is longer than ${MAX_NAME_BYTES} bytes` : undefined,
  create,
  alter,
  drop: (spell, table, ifExists) =>
    atomic([words('drop table', ifExists && 'if exists', spell.table(table)), dropUnusedEnums()]),
  truncate: (spell, table) => atomic([`truncate table ${spell.table(table)} restart identity`]),
};
