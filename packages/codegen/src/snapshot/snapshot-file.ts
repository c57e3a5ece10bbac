/** `schema.json`: a snapshot keyed by names, with a line for each column so that a change reads well in a review. */

import { FORMAT, SqlgenError } from '@sqlgen/core';
import type { Snapshot, SnapshotTable } from './snapshot.js';

function block(lines: readonly string[], depth: number): string {
  const indent = '  '.repeat(depth);
  return `{\n${lines.map((line) => `${indent}  ${line}`).join(',\n')}\n${indent}}`;
}

const field = (key: string, text: string) => `${JSON.stringify(key)}: ${text}`;

const byName = (items: readonly { name: string }[], depth: number) =>
  block(
    items.map(({ name, ...rest }) => field(name, JSON.stringify(rest))),
    depth,
  );

function printTable({ name, ...table }: SnapshotTable): string {
  const fields = Object.entries(table).map(([key, value]) =>
    field(
      key,
      key === 'columns' || key === 'indexes' || key === 'relations'
        ? byName(value as readonly { name: string }[], 3)
        : JSON.stringify(value),
    ),
  );
  return field(name, block(fields, 2));
}

export function printSnapshot({ tables, ...head }: Snapshot): string {
  const fields = Object.entries(head).map(([key, value]) => field(key, JSON.stringify(value)));
  return `${block([...fields, field('tables', block(tables.map(printTable), 1))], 0)}\n`;
}

export class NewerFormat extends SqlgenError {
  constructor(file: string, format: number) {
    super(`${file} has format ${format}, and this sqlgen reads up to ${FORMAT}. Upgrade sqlgen.`);
  }
}

type Fields = Record<string, unknown>;

const isObject = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isNames = (value: unknown) => Array.isArray(value) && value.every((name) => typeof name === 'string');
const isKeys = (value: unknown) => Array.isArray(value) && value.every(isNames);

/** `file` is what errors call it. */
export function parseSnapshot(text: string, file: string): Snapshot {
  const damaged = (problem: string): never => {
    throw new SqlgenError(`${file} ${problem}. Run sqlgen pull to write it again.`);
  };
  const named = (value: unknown, where: string, isWhole: (item: Fields) => boolean) =>
    Object.entries(isObject(value) ? value : damaged(`lacks ${where}`)).map(([name, item]): Fields => {
      return isObject(item) && isWhole(item) ? { name, ...item } : damaged(`is damaged at ${name} in ${where}`);
    });

  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    damaged(/^<{7} /m.test(text) ? 'holds a merge conflict' : text.trim() ? 'is not valid JSON' : 'is empty');
  }
  if (!isObject(parsed) || !Number.isInteger(parsed.format)) return damaged('is not a sqlgen snapshot');
  if (Number(parsed.format) > FORMAT) throw new NewerFormat(file, Number(parsed.format));
  if (!['mysql', 'mariadb', 'sqlite', 'postgres'].includes(String(parsed.dialect))) damaged('names no known dialect');
  if (!Number.isInteger(parsed.revision ?? 1)) damaged('has a revision that is not a whole number');
  if (!isNames(parsed.features)) damaged('lacks its features');

  const hasKeys = (table: Fields) =>
    isKeys([table.primaryKey ?? []]) && isKeys(table.uniqueKeys ?? []) && isKeys(table.fullTextKeys ?? []);
  const isColumn = (column: Fields) => typeof column.kind === 'string' && isNames(column.labels ?? []);
  const isRelation = (relation: Fields) =>
    typeof relation.table === 'string' && isKeys([relation.columns, relation.targetColumns]);
  const isIndex = (index: Fields) => Array.isArray(index.columns) && !index.columns.includes(null);
  const tables = named(parsed.tables, 'its tables', hasKeys).map((table) => ({
    ...table,
    columns: named(table.columns, `the columns of ${table.name}`, isColumn),
    ...(table.indexes === undefined ? {} : { indexes: named(table.indexes, `the indexes of ${table.name}`, isIndex) }),
    ...(table.relations === undefined
      ? {}
      : { relations: named(table.relations, `the relations of ${table.name}`, isRelation) }),
  }));
  return { ...parsed, tables } as unknown as Snapshot;
}
