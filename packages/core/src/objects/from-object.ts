/** The four calls. The program picks the kind of statement by the one that it calls, so an object never can. */

import type { Database } from '../database/database.js';
import type { StoredTable } from '../model/catalog.js';
import type { SelectBuilder } from '../reads/select-builder.js';
import type { DynamicSchema, DynamicTable, SchemaShape } from '../schema/shape.js';
import type { Delete, Update } from '../typing/change.js';
import type { Insert } from '../typing/insert.js';
import type { Output } from '../typing/outputs.js';
import type { Joined, Scope } from '../typing/references.js';
import type { Select } from '../typing/select.js';
import type { ChangeBuilder } from '../writes/change-builder.js';
import type { InsertBuilder } from '../writes/inserting/insert-builder.js';
import { Clauses } from './clauses.js';
import type { ObjectOptions, UpdateObjectOptions, WriteObjectOptions } from './object-types.js';
import type { Part } from './part.js';
import { type Reading, readingOf } from './reading.js';
import { withRowLimit } from './row-limit.js';
import { changesOf, rowsOf, targetOf } from './rows.js';

/**
 * Tables that are known only at run time, under any alias.
 * Exported only so that your declaration files can name it.
 */
export type ObjectScope = Scope<DynamicSchema, Record<string, Joined<DynamicTable, never>>, string, never>;

/** A database as it is at run time. */
interface Builders {
  from(table: string): SelectBuilder;
  insert(table: string): InsertBuilder;
  update(table: string): ChangeBuilder;
  delete(table: string): ChangeBuilder;
  withoutHooks(): Builders;
}

const READ_OPTIONS = ['allow', 'limits', 'operators'];
const WRITE_OPTIONS = ['allow', 'writable', 'limits', 'operators'];

function selectOf(db: Builders, reading: Reading): SelectBuilder {
  const parts = reading.object.fields([
    'from',
    'joins',
    'select',
    'distinct',
    'where',
    'groupBy',
    'having',
    'orderBy',
    'limit',
    'offset',
  ]);
  const clauses = new Clauses(reading, parts.from);
  let query = clauses.joins(db.from(clauses.names.from), parts.joins, ['inner', 'left', 'right', 'full']);
  query = clauses.where(query, parts.where);
  query = clauses.select(query, parts.select);
  if (parts.distinct.word([false, true])) query = query.distinct();
  query = clauses.groupBy(query, parts.groupBy);
  query = clauses.having(query, parts.having);
  query = clauses.orderBy(query, parts.orderBy, true);
  query = clauses.limit(query, parts.limit);
  return parts.offset.isGiven ? query.offset(parts.offset.count(Infinity)) : query;
}

/**
 * A SELECT from a plain object, which may be untrusted JSON. A mistake in it throws an `InputError` that says where it
 * is. Methods that are called on the result are the program's own, and are not restricted by the allow-list.
 *
 * @example
 * import { fromObject } from 'sqlgen';
 * const body: unknown = { from: 'books', select: ['title'], where: { 'price <': 10 }, orderBy: ['title'] };
 * const query = fromObject(db, body, { allow: { books: ['title', 'price'] } });
 * const rows = await query.where({ in_print: true }).all();
 */
export function fromObject<S extends SchemaShape>(
  db: Database<S>,
  object: unknown,
  options: NoInfer<ObjectOptions<S>> = {},
): Select<ObjectScope, Output<string, unknown, 'unknown', never>> {
  const reading = readingOf(db, object, options, READ_OPTIONS);
  const builders = db as unknown as Builders;
  const query = selectOf(builders, reading);
  // Grouping is checked only as the SQL is written. Hooks stay out of that trial, since their faults are not the object's.
  const trial = reading.whole.hooks.isEmpty ? query : selectOf(builders.withoutHooks(), reading);
  reading.object.attempt(() => trial.toSql());
  return withRowLimit(query, reading.limits.rows) as never;
}

/**
 * An insert from `{ table, values }`, checked as `fromObject` checks a read.
 *
 * @example
 * import { insertFromObject } from 'sqlgen';
 * const body: unknown = { table: 'tags', values: [{ name: 'poetry' }, { name: 'drama' }] };
 * await insertFromObject(db, body, { allow: { tags: ['name'] } }).ignoreDuplicates().run();
 */
export function insertFromObject<S extends SchemaShape>(
  db: Database<S>,
  object: unknown,
  options: NoInfer<WriteObjectOptions<S>> = {},
): Insert<DynamicSchema, DynamicTable, string> {
  const reading = readingOf(db, object, options, WRITE_OPTIONS);
  const { table, values } = reading.object.fields(['table', 'values']);
  const target = targetOf(reading, table, table.text('the name of a table'));
  return (db as unknown as Builders).insert(target.name).values(rowsOf(reading, target, values)) as never;
}

const CHANGE_KEYS = ['table', 'joins', 'where', 'orderBy', 'limit'] as const;

function changeOf(
  reading: Reading,
  parts: Record<(typeof CHANGE_KEYS)[number], Part>,
  start: (from: string, target: StoredTable) => ChangeBuilder,
): ChangeBuilder {
  const clauses = new Clauses(reading, parts.table);
  const { from, root } = clauses.names;
  let change = start(from, targetOf(reading, parts.table, root.table.name));
  change = clauses.joins(change, parts.joins, ['inner', 'left']);
  change = clauses.where(change, parts.where);
  change = clauses.orderBy(change, parts.orderBy, false);
  return clauses.limit(change, parts.limit);
}

/**
 * An update from `{ table, values, joins, where, orderBy, limit }`, checked as `fromObject` checks a read.
 *
 * @example
 * import { updateFromObject } from 'sqlgen';
 * const body: unknown = { table: 'books', values: { stock: 5 }, where: { id: 1 } };
 * await updateFromObject(db, body, { allow: { books: ['id', 'stock'] }, writable: { books: ['stock'] } }).run();
 */
export function updateFromObject<S extends SchemaShape>(
  db: Database<S>,
  object: unknown,
  options: NoInfer<UpdateObjectOptions<S>> = {},
): Update<ObjectScope> {
  const reading = readingOf(db, object, options, [...WRITE_OPTIONS, 'children']);
  const parts = reading.object.fields([...CHANGE_KEYS, 'values']);
  const start = (from: string, target: StoredTable) =>
    (db as unknown as Builders).update(from).set(changesOf(reading, target, parts.values, options.children === true));
  return changeOf(reading, parts, start) as never;
}

/**
 * A delete from `{ table, joins, where, orderBy, limit }`, checked as `fromObject` checks a read.
 *
 * @example
 * import { deleteFromObject } from 'sqlgen';
 * const body: unknown = { table: 'reviews', where: { id: 4 } };
 * await deleteFromObject(db, body, { allow: { reviews: ['id'] } }).where({ customer_id: 2 }).run();
 */
export function deleteFromObject<S extends SchemaShape>(
  db: Database<S>,
  object: unknown,
  options: NoInfer<WriteObjectOptions<S>> = {},
): Delete<ObjectScope> {
  const reading = readingOf(db, object, options, WRITE_OPTIONS);
  return changeOf(reading, reading.object.fields(CHANGE_KEYS), (from) =>
    (db as unknown as Builders).delete(from),
  ) as never;
}
