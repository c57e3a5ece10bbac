import { sqlite } from '../../dialects/sqlite/dialect.js';
import { DatabaseError } from '../../errors/errors.js';
import { shown } from '../../errors/refuse.js';
import type { Executor } from '../../execution/executor.js';
import { toHex } from '../../values/bytes.js';
import type { Creation, TableRef } from '../definition.js';
import { type DdlPlan, type Engine, send, sendAll } from '../engine.js';
import { body, type Spelling, words } from '../spelling.js';
import { alter, requireTargets } from './alter.js';
import { childrenOf, findTable, orphansIn } from './catalog.js';
import { commentOf, definitionOf } from './columns.js';
import { constraintsOf } from './edits.js';

function create(spell: Spelling, creation: Creation): DdlPlan {
  const { table, columns, ifNotExists } = creation;
  const items = [
    ...columns.map((column, i) => words(i === 0 && commentOf(creation.comment), definitionOf(spell, column))),
    ...constraintsOf(
      spell,
      creation,
      columns.some((column) => column.autoIncrement),
    ),
  ];
  const statements = [
    words('create table', ifNotExists && 'if not exists', spell.table(table), body(items)),
    ...creation.indexes.map((index) => spell.createIndex(table, { ...index, ifNotExists })),
  ];
  return {
    sql: () => statements,
    run: (outer) =>
      outer.transaction(async (executor) => {
        if (ifNotExists && (await findTable(executor, spell.tableName(table)))) return;
        // An index whose name is taken must fail, rather than be skipped.
        await sendAll(executor, ifNotExists ? create(spell, { ...creation, ifNotExists: false }).sql() : statements);
        await requireTargets(executor, spell, creation);
        await orphansIn(executor, [spell.tableName(table)]);
      }),
  };
}

/** The other engines refuse to empty or drop a table that is referred to. SQLite would run the keys' actions. */
function unlessReferred(
  spell: Spelling,
  ref: TableRef,
  statement: string,
  after?: (executor: Executor) => Promise<void>,
): DdlPlan {
  const table = spell.tableName(ref);
  return {
    sql: () => [statement],
    run: (outer) =>
      outer.transaction(
        async (executor) => {
          const [child] = (await findTable(executor, table)) ? await childrenOf(executor, table) : [];
          if (child !== undefined) {
            const message = `${shown(child)} has a foreign key to ${shown(table)}. Drop that key or table first.`;
            throw new DatabaseError('foreign-key', message, { table });
          }
          await send(executor, statement);
          await after?.(executor);
        },
        { withoutForeignKeys: true },
      ),
  };
}

export const sqliteEngine: Engine = {
  dialect: sqlite,
  timestamp: 'timestamp',
  text: (value) => `'${value.replaceAll("'", "''")}'`,
  bytes: (value) => `x'${toHex(value)}'`,
  number: String,
  nameProblem: () => undefined,
  create,
  alter,
  drop: (spell, table, ifExists) =>
    unlessReferred(spell, table, words('drop table', ifExists && 'if exists', spell.table(table))),
  truncate: (spell, table) =>
    unlessReferred(spell, table, `delete from ${spell.table(table)}`, async (executor) => {
      if (!(await findTable(executor, 'sqlite_sequence'))) return;
      await send(executor, 'delete from sqlite_sequence where name = ? collate nocase', spell.tableName(table));
    }),
};
