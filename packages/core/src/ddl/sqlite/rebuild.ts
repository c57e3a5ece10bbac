import { refuse, shown } from '../../errors/refuse.js';
import type { Executor } from '../../execution/executor.js';
import { send, sendAll } from '../engine.js';
import type { Spelling } from '../spelling.js';
import { childrenOf, enforcesForeignKeys, findTable, firstColumn, rowidColumn, storedTable } from './catalog.js';
import { parseTable, printTable, sameName, type TableText } from './table-text.js';

const ASIDE = 'sqlgen_rebuilding';

/** A name that reaches the rowid both before and after, which a column of that name would hide. */
function rowidName(old: TableText, next: TableText): string | undefined {
  if (/\bwithout\s+rowid\b/i.test(old.options)) return undefined;
  const columns = [...old.columns, ...next.columns];
  return ['rowid', '_rowid_', 'oid'].find((each) => !columns.some(({ name }) => sameName(name, each)));
}

/**
 * Makes a change that ALTER TABLE cannot, by setting the rows aside and creating the table anew. Nothing is renamed, so
 * all that names the table stays as it is. Its indexes, triggers, counter and rowids carry over. `sources` has the SQL
 * that fills a column, where that is not just its old value.
 */
export async function rebuild(
  executor: Executor,
  spell: Spelling,
  table: string,
  edit: (text: TableText) => TableText,
  sources: readonly (readonly [column: string, sql: string])[] = [],
): Promise<void> {
  const { name, sql } = await storedTable(executor, table);
  const old = parseTable(sql);
  const next = edit(old);
  const definition = printTable(next);
  if (definition === printTable(old)) return;
  const [child] = (await enforcesForeignKeys(executor)) ? await childrenOf(executor, name) : [];
  if (child !== undefined) {
    refuse(
      `SQLite must rebuild ${shown(name)} for this, and inside a transaction that would set off the foreign key of ${shown(child)}. Run it outside the transaction.`,
    );
  }
  const dependents = await firstColumn(
    executor,
    "select sql from sqlite_master where type in ('index', 'trigger') and tbl_name = ? collate nocase and sql is not null order by rowid",
    name,
  );
  const stored = await firstColumn(executor, 'select name from pragma_table_xinfo(?) where hidden = 0', name);
  const computed = old.columns.filter((column) => !stored.some((each) => sameName(each, column.name)));
  // A computed column that becomes a plain one keeps its values.
  for (const column of computed) {
    const now = next.columns.find((each) => each.name === column.name);
    if (!now?.constraints.some(({ kind }) => kind === 'as' || kind === 'generated')) stored.push(column.name);
  }
  const [quoted, columns] = [spell.name(name), stored.map((column) => spell.name(column)).join(', ')];
  const counts = (text: TableText) =>
    [...text.columns.flatMap((column) => column.constraints), ...text.constraints].some(
      (each) => each.kind === 'primary' && /\bautoincrement\b/i.test(each.text),
    );
  const [counter] =
    counts(old) && counts(next) && (await findTable(executor, 'sqlite_sequence'))
      ? await firstColumn(executor, 'select cast(seq as text) from sqlite_sequence where name = ?', name)
      : [];
  const values = stored.map((column) => sources.find(([each]) => sameName(each, column))?.[1] ?? spell.name(column));
  const rowid = rowidName(old, next);
  const lead = rowid ? `${rowid}, ` : '';
  await sendAll(executor, [
    // Columns with no type convert nothing.
    `create table ${ASIDE} (${columns})`,
    `insert into ${ASIDE} (${lead}${columns}) select ${lead}${values.join(', ')} from ${quoted}`,
    `drop table ${quoted}`,
    `create table ${quoted} ${definition}`,
  ]);
  if (counter) await send(executor, 'insert into sqlite_sequence values (?, cast(? as integer))', name, counter);
  // A key that is the rowid brings its own values.
  const key = await rowidColumn(executor, name);
  const copied = stored.some((column) => sameName(key, column)) ? columns : lead + columns;
  await sendAll(executor, [
    // OR ABORT overrides a conflict clause of the table's own, which could drop rows.
    `insert or abort into ${quoted} (${copied}) select ${copied} from ${ASIDE}`,
    `drop table ${ASIDE}`,
    ...dependents,
  ]);
}
