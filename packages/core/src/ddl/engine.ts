import { DatabaseError } from '../errors/errors.js';
import { shown } from '../errors/refuse.js';
import type { Executor } from '../execution/executor.js';
import type { Alteration, ColumnSpec, Creation, TableRef } from './definition.js';
import type { Lexicon, Spelling } from './spelling.js';

/** A command, worked out for one engine. */
export interface DdlPlan {
  /** The statements, as far as they can be known without asking the database. */
  sql(): string[];
  run(executor: Executor): Promise<void>;
}

/** All that differs between engines in DDL. */
export interface Engine extends Lexicon {
  create(spell: Spelling, creation: Creation): DdlPlan;
  alter(spell: Spelling, alteration: Alteration): DdlPlan;
  drop(spell: Spelling, table: TableRef, ifExists: boolean): DdlPlan;
  truncate(spell: Spelling, table: TableRef): DdlPlan;
}

export async function send(executor: Executor, text: string, ...values: unknown[]): Promise<unknown[][]> {
  return (await executor.query({ text, values, action: 'raw', once: true })).rows;
}

export async function sendAll(executor: Executor, statements: readonly string[]): Promise<void> {
  for (const text of statements) await send(executor, text);
}

export async function hasRow(executor: Executor, table: string, where = '1 = 1'): Promise<boolean> {
  return (await send(executor, `select 1 from ${table} where ${where} limit 1`)).length > 0;
}

export function wouldLoseValues(table: string, column: string): never {
  const message = `${shown(`${table}.${column}`)} holds a value that its new type cannot keep. Update such rows first, or add a column of the new type and fill it with an update.`;
  throw new DatabaseError('data', message, { table, column });
}

/** Some engines would put the time, or the next id, in the place of a NULL. */
export async function requireValues(
  executor: Executor,
  spell: Spelling,
  table: TableRef,
  { name: column, nullable }: ColumnSpec,
): Promise<void> {
  if (nullable || !(await hasRow(executor, spell.table(table), `${spell.name(column)} is null`))) return;
  const name = spell.tableName(table);
  const message = `${shown(`${name}.${column}`)} holds NULL. Update such rows first, or make it nullable().`;
  throw new DatabaseError('not-null', message, { table: name, column });
}

/** Engines differ here: MySQL would make up a value for each row. */
export async function requireDefaults(
  executor: Executor,
  spell: Spelling,
  { table, columns }: Alteration,
): Promise<void> {
  const bare = columns.find((column) => !column.nullable && !column.default && !column.autoIncrement);
  if (!bare || !(await hasRow(executor, spell.table(table)))) return;
  const name = spell.tableName(table);
  const message = `${shown(name)} has rows, so its new column ${shown(bare.name)} needs a default or must be nullable().`;
  throw new DatabaseError('not-null', message, { table: name, column: bare.name });
}
