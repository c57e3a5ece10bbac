import type { Dialect } from '../../dialects/dialect.js';
import { mariadb, mysql } from '../../dialects/mysql/dialect.js';
import { DatabaseError } from '../../errors/errors.js';
import { shown } from '../../errors/refuse.js';
import { toHex } from '../../values/bytes.js';
import type { Alteration, Creation, DroppedIndex, IndexSpec, TableSpec } from '../definition.js';
import { type DdlPlan, type Engine, requireDefaults, send, sendAll } from '../engine.js';
import { body, type Spelling, words } from '../spelling.js';
import { beyondCatalog, commentOf, definitionOf, isLarge } from './columns.js';
import { requireKept, storedColumn } from './conversion.js';
import { before, type DdlSession, inSession, requireSupport, storedDefinition } from './session.js';

const indexKinds = { index: 'index', unique: 'unique index', fullText: 'fulltext index' };

function indexOf(spell: Spelling, { table }: TableSpec, index: IndexSpec): string {
  if (index.where) spell.lacks('index on some rows only', 'Remove its where');
  const parts = index.parts.map(({ column, length, descending }) =>
    words(`${spell.name(column)}${length ? `(${length})` : ''}`, descending && 'desc'),
  );
  const name = spell.name(spell.keyName(table, index, index.kind));
  return words(indexKinds[index.kind], index.ifNotExists && 'if not exists', name, `(${parts.join(', ')})`);
}

/** The columns and keys that a table is created with, or gains. */
function itemsOf(spell: Spelling, spec: TableSpec): string[] {
  const { table, columns, primaryKey, indexes, foreignKeys, checks } = spec;
  if (foreignKeys.some((key) => key.onDelete === 'set default' || key.onUpdate === 'set default')) {
    spell.lacks("action 'set default'", 'Choose another');
  }
  const keyed = new Set([
    ...(primaryKey ?? []),
    ...foreignKeys.flatMap((key) => key.columns),
    ...indexes.flatMap(({ kind, parts }) =>
      parts.flatMap((part) => (part.length || kind === 'fullText' ? [] : part.column)),
    ),
  ]);
  const large = columns.find((column) => isLarge(column) && keyed.has(column.name));
  if (large) {
    spell.lacks(
      `key on all of a ${large.type} column such as ${shown(large.name)}`,
      'Use a type with a length, or give the index a length',
    );
  }
  return [
    ...columns.map((column) => `${spell.name(column.name)} ${definitionOf(spell, column)}`),
    ...(primaryKey ? [`primary key ${spell.names(primaryKey)}`] : []),
    ...indexes.map((index) => indexOf(spell, spec, index)),
    ...foreignKeys.map((key) => spell.foreignKey(table, key)),
    ...checks.map((check) => spell.check(table, check)),
  ];
}

function create(spell: Spelling, creation: Creation): DdlPlan {
  const statement = words(
    'create table',
    creation.ifNotExists && 'if not exists',
    spell.table(creation.table),
    body(itemsOf(spell, creation)),
    commentOf(spell, creation.comment),
  );
  return {
    sql: () => [statement],
    run: (executor) =>
      inSession(executor, creation.columns, (session) => {
        requireSupport(session, creation, creation.columns);
        // Naming the character set also resets the collation, so it is named only where it has to be.
        return send(session.executor, words(statement, !session.unicode && 'default charset utf8mb4'));
      }),
  };
}

/** One statement, so that it happens as a whole or not at all. `restated` has the definitions that the catalog adds to. */
function alterStatements(spell: Spelling, alteration: Alteration, restated: ReadonlyMap<string, string>): string[] {
  const { table, renamedTo } = alteration;
  const renamed = new Map(alteration.renamedColumns);
  const changed = new Map(restated);
  for (const column of alteration.changedColumns) {
    if (!changed.has(column.name)) changed.set(column.name, definitionOf(spell, column));
  }
  const clauses = [
    ...alteration.droppedForeignKeys.map(
      (key) => `drop foreign key ${spell.name(spell.keyName(table, key, 'foreignKey'))}`,
    ),
    ...alteration.droppedChecks.map((name) => `drop constraint ${spell.name(spell.givenName(table, name))}`),
    ...alteration.droppedIndexes.map((index) =>
      words('drop index', index.ifExists && 'if exists', spell.name(spell.keyName(table, index, index.kind))),
    ),
    ...(alteration.dropsPrimaryKey ? ['drop primary key'] : []),
    ...alteration.droppedColumns.map((name) => `drop column ${spell.name(name)}`),
    ...[...changed].map(
      ([name, text]) => `change column ${spell.name(name)} ${spell.name(renamed.get(name) ?? name)} ${text}`,
    ),
    ...[...renamed].flatMap(([from, to]) =>
      changed.has(from) ? [] : `rename column ${spell.name(from)} to ${spell.name(to)}`,
    ),
    ...itemsOf(spell, alteration).map((item) => `add ${item}`),
    ...(renamedTo ? [`rename to ${spell.table(renamedTo)}`] : []),
  ];
  return clauses.length > 0 ? [`alter table ${spell.table(table)}\n  ${clauses.join(',\n  ')}`] : [];
}

const isConditional = (index: IndexSpec | DroppedIndex) =>
  (index as IndexSpec).ifNotExists || (index as DroppedIndex).ifExists;

/** Oracle's MySQL has no IF EXISTS for an index, so the catalog is asked. */
async function withoutConditions(
  { executor }: DdlSession,
  spell: Spelling,
  alteration: Alteration,
): Promise<Alteration> {
  const { table, indexes, droppedIndexes } = alteration;
  if (![...indexes, ...droppedIndexes].some(isConditional)) return alteration;
  const rows = await send(executor, `show index from ${spell.table(table)}`);
  const names = new Set(rows.map((row) => String(row[2]).toLowerCase()));
  const exists = (index: IndexSpec | DroppedIndex) => names.has(spell.keyName(table, index, index.kind).toLowerCase());
  return {
    ...alteration,
    indexes: indexes
      .filter((each) => !each.ifNotExists || !exists(each))
      .map((each) => ({ ...each, ifNotExists: false })),
    droppedIndexes: droppedIndexes
      .filter((each) => !each.ifExists || exists(each))
      .map((each) => ({ ...each, ifExists: false })),
  };
}

async function restatements(
  session: DdlSession,
  spell: Spelling,
  alteration: Alteration,
): Promise<Map<string, string>> {
  const restated = new Map<string, string>();
  const table = spell.tableName(alteration.table);
  for (const [column] of before(session, '8.0.3') ? alteration.renamedColumns : []) {
    if (alteration.changedColumns.some(({ name }) => name === column)) continue;
    const definition = await storedDefinition(session, spell, spell.name(table), column);
    if (!definition)
      throw new DatabaseError('schema', `${shown(table)} has no column ${shown(column)}.`, { table, column });
    restated.set(column, definition);
  }
  return restated;
}

function alter(spell: Spelling, alteration: Alteration, indexConditions: boolean): DdlPlan {
  const { table, changedColumns } = alteration;
  const statements = alterStatements(spell, alteration, new Map());
  const columns = [...alteration.columns, ...changedColumns];
  return {
    sql: () => {
      if (indexConditions || ![...alteration.indexes, ...alteration.droppedIndexes].some(isConditional))
        return statements;
      return spell.lacks('SQL for ifExists or ifNotExists on an index', 'Use db.run, which asks the catalog');
    },
    run: (outer) =>
      inSession(outer, columns, async (session) => {
        const { executor } = session;
        requireSupport(session, alteration, columns);
        await requireDefaults(executor, spell, alteration);
        const restated = await restatements(session, spell, alteration);
        for (const column of changedColumns) {
          const stored = await storedColumn(executor, spell.tableName(table), column.name);
          if (stored) await requireKept(executor, spell, table, column, stored);
          restated.set(column.name, definitionOf(spell, column, stored?.collation));
        }
        const settled = indexConditions ? alteration : await withoutConditions(session, spell, alteration);
        await sendAll(executor, alterStatements(spell, settled, restated));
      }),
  };
}

function single(statement: string): DdlPlan {
  return { sql: () => [statement], run: (outer) => inSession(outer, [], ({ executor }) => send(executor, statement)) };
}

const family = (dialect: Dialect, indexConditions: boolean): Engine => ({
  dialect,
  timestamp: 'timestamp',
  // Doubling, rather than a backslash before the quote, keeps it text in every sql_mode.
  text: (value) => `'${value.replace(/['\\]/g, '$&$&')}'`,
  bytes: (value) => `x'${toHex(value)}'`,
  number: String,
  nameProblem: (name) => {
    if (name.length > 64) return 'it is longer than 64 characters';
    return beyondCatalog.test(name)
      ? 'it holds an emoji or the like'
      : name.endsWith(' ')
        ? 'it ends in a space'
        : undefined;
  },
  create,
  alter: (spell, alteration) => alter(spell, alteration, indexConditions),
  drop: (spell, table, ifExists) => single(words('drop table', ifExists && 'if exists', spell.table(table))),
  truncate: (spell, table) => single(`truncate table ${spell.table(table)}`),
});

export const mysqlEngine: Engine = /* @__PURE__ */ family(mysql, false);
export const mariadbEngine: Engine = /* @__PURE__ */ family(mariadb, true);
