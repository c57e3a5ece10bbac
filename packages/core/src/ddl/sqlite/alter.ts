import { DatabaseError } from '../../errors/errors.js';
import { shown } from '../../errors/refuse.js';
import type { Executor } from '../../execution/executor.js';
import type { Alteration, ColumnSpec, DroppedIndex, TableSpec } from '../definition.js';
import { type DdlPlan, requireDefaults, send, sendAll } from '../engine.js';
import { type Spelling, words } from '../spelling.js';
import { childrenOf, firstColumn, missing, orphansIn, storedTable } from './catalog.js';
import { definitionOf } from './columns.js';
import { converted, requireKept } from './conversion.js';
import { extended, reduced } from './edits.js';
import { rebuild } from './rebuild.js';
import { sameName } from './table-text.js';

/** ADD COLUMN takes no key, and only a constant as the default. */
const isAddable = (column: ColumnSpec) => !column.autoIncrement && (column.default?.is ?? 'value') === 'value';

/** SQLite takes a foreign key to a table that is not there, and an index on a name that it reads as a string. */
export async function requireTargets(executor: Executor, spell: Spelling, spec: TableSpec): Promise<void> {
  for (const { parent } of spec.foreignKeys) await storedTable(executor, spell.tableName(parent));
  const table = spell.tableName(spec.table);
  const columns = await firstColumn(executor, 'select name from pragma_table_xinfo(?)', table);
  for (const name of spec.indexes.flatMap((index) => index.columns)) {
    if (!columns.some((column) => sameName(column, name))) missing(table, `column ${shown(name)}`);
  }
}

/** Drops the named indexes and those on dropped columns. Gives the named ones that the table has no index for. */
async function dropIndexes(executor: Executor, spell: Spelling, alteration: Alteration): Promise<DroppedIndex[]> {
  const { table, droppedIndexes, droppedColumns } = alteration;
  const rows = await send(
    executor,
    "select l.name, coalesce(i.name, '') from pragma_index_list(?) l, pragma_index_info(l.name) i where l.origin = 'c'",
    spell.tableName(table),
  );
  const named = (index: DroppedIndex, name: unknown) => sameName(String(name), spell.keyName(table, index, index.kind));
  const doomed = rows.filter(
    ([name, column]) =>
      droppedIndexes.some((index) => named(index, name)) ||
      droppedColumns.some((each) => sameName(String(column), each)),
  );
  await sendAll(executor, [...new Set(doomed.map(([name]) => `drop index ${spell.name(String(name))}`))]);
  return droppedIndexes.filter((index) => !rows.some(([name]) => named(index, name)));
}

export function alter(spell: Spelling, alteration: Alteration): DdlPlan {
  const { table, droppedColumns, changedColumns, droppedIndexes, renamedTo } = alteration;
  const [name, quoted] = [spell.tableName(table), spell.table(table)];
  // Once one column needs a rebuild, all go with it and so keep their order.
  const [added, built] = alteration.columns.every(isAddable) ? [alteration.columns, []] : [[], alteration.columns];
  const inPlace = [
    ...droppedColumns.map((column) => `drop column ${spell.name(column)}`),
    ...alteration.renamedColumns.map(([from, to]) => `rename column ${spell.name(from)} to ${spell.name(to)}`),
    ...added.map((column) => `add column ${definitionOf(spell, column)}`),
  ].map((action) => `alter table ${quoted} ${action}`);
  const indexes = alteration.indexes.map((index) => spell.createIndex(table, index));
  const rename = renamedTo ? [`alter table ${quoted} rename to ${spell.table(renamedTo)}`] : [];
  const reduces =
    alteration.dropsPrimaryKey ||
    changedColumns.length + alteration.droppedForeignKeys.length + alteration.droppedChecks.length > 0;
  const grows = alteration.primaryKey || built.length + alteration.foreignKeys.length + alteration.checks.length > 0;
  const touchesKeys = reduces || grows || droppedColumns.length + droppedIndexes.length > 0;

  async function apply(executor: Executor): Promise<void> {
    await storedTable(executor, name);
    await requireDefaults(executor, spell, alteration);
    const related = touchesKeys ? [name, ...(await childrenOf(executor, name))] : [];
    const orphans = await orphansIn(executor, related);
    const uniques = await dropIndexes(executor, spell, alteration);
    for (const column of changedColumns) await requireKept(executor, spell, table, column);
    if (reduces || droppedColumns.length + uniques.length > 0) {
      const sources = changedColumns.map((column) => [column.name, converted(spell, column)] as const);
      await rebuild(executor, spell, name, (text) => reduced(spell, alteration, uniques, text), sources);
    }
    await sendAll(executor, inPlace);
    if (grows) await rebuild(executor, spell, name, (text) => extended(spell, alteration, built, text));
    await requireTargets(executor, spell, alteration);
    await sendAll(executor, indexes);
    if ((await orphansIn(executor, related)) > orphans) {
      const message = `This change to ${shown(name)} would leave rows without the row that their foreign key names. Correct them first.`;
      throw new DatabaseError('foreign-key', message, { table: name });
    }
    await sendAll(executor, rename);
  }

  return {
    sql: () => {
      if (reduces || grows) {
        spell.lacks('ALTER TABLE for this change', 'Use db.run, which reads the table and rebuilds it');
      }
      return [
        ...droppedIndexes.map((index) =>
          words('drop index', index.ifExists && 'if exists', spell.name(spell.keyName(table, index, index.kind))),
        ),
        ...inPlace,
        ...indexes,
        ...rename,
      ];
    },
    run: (executor) => executor.transaction(apply, { withoutForeignKeys: true }),
  };
}
