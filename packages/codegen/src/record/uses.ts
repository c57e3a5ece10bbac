/** What a statement reads, compares and writes, in the types of the program that sent it. */

import {
  type ColumnDefinition,
  type ExpectedResult,
  type TableDefinition,
  type ValueType,
  withCollation,
} from '@sqlgen/core';
import { byText, compact } from '../snapshot/snapshot.js';
import { type Block, blocksOf, type Clause, isQuery } from '../sql-text/blocks.js';
import { labelOf, named, TableIndex, type TableName } from '../sql-text/names.js';
import { type Reference, referencesIn } from '../sql-text/references.js';
import { dottedName, is, split, type Tokens } from '../sql-text/tokens.js';
import { type Expectation, type TableUse, USES } from './queries-file.js';

/** A table as a program knows it, under the database's names. */
export interface ProgramTable extends TableName {
  readonly columns: readonly Expectation[];
  /** The columns of each key whose parent the program counts on, with that table's name. */
  readonly parents: readonly { readonly table: string | undefined; readonly columns: readonly string[] }[];
}

function typeOf(type: ValueType): ValueType {
  const { kind, mode, native, labels, open, stored, element, length, bits, unsigned, precision, scale, collation } =
    type;
  const sizes = { length, bits, unsigned, precision, scale };
  return compact({
    kind,
    mode,
    native,
    labels,
    open,
    stored,
    element: element && typeOf(element),
    ...sizes,
    collation,
  }) as ValueType;
}

export const expectationOf = ({ name, type, nullable }: ExpectedResult): Expectation =>
  compact({ name, ...typeOf(type), nullable });

const sqlNameOf = (named: ColumnDefinition | TableDefinition | undefined) => named?.sqlName ?? named?.name ?? '';

export function programTables(definitions: readonly TableDefinition[]): TableIndex<ProgramTable> {
  const byName = new Map(definitions.map((table) => [table.name, table]));
  const tables = definitions.map((table) => ({
    schema: table.schema,
    name: sqlNameOf(table),
    columns: table.columns.map((column) =>
      expectationOf({ name: sqlNameOf(column), type: withCollation(table, column), nullable: !!column.nullable }),
    ),
    parents: (table.relations ?? [])
      .filter(({ toParent, nullable }) => toParent && !nullable)
      .map((relation) => ({
        table: sqlNameOf(byName.get(relation.table)),
        columns: relation.columns.map((name) => sqlNameOf(named(table.columns, name))),
      })),
  }));
  return new TableIndex(tables);
}

/** Whether a key is followed to its parent by a path or an include, whose result is then typed as never absent. */
function leadsToParent({ source, table, column }: Reference<ProgramTable>, block: Block, { joined }: Clause): boolean {
  const candidates = joined?.isLeftJoined && joined !== source ? [joined] : block === source.block ? [] : block.sources;
  return !!table?.parents.some(
    (parent) =>
      parent.columns.includes(column?.name ?? '') && candidates.some((each) => each.table?.name === parent.table),
  );
}

/** Whether a column's values reach the program or another column, and so must be what they were typed as. */
function isRead(reference: Reference<ProgramTable>, block: Block, clause: Clause): boolean {
  const { source, column, calls } = reference;
  if (clause.kind === 'outputs') return !calls.includes('count');
  if (clause.kind !== 'assigned') return leadsToParent(reference, block, clause);
  return !block.writes.some((write) => write.source === source && write.columns?.includes(column?.name ?? ''));
}

/** The name of a select list's item, if the item is a column and no more. */
function plainName(item: Tokens): string | undefined {
  const { parts, next } = dottedName(item, 0);
  const rest = item.slice(next + Number(is(item[next], 'as')));
  return parts.length > 0 && rest.length <= 1 && rest[0]?.kind !== 'group'
    ? (rest[0]?.text ?? parts.at(-1))
    : undefined;
}

/** `results` are what the codecs of a raw statement say. They count in place of the columns' own types. */
export function usesOf(tokens: Tokens, tables: TableIndex<ProgramTable>, results?: readonly Expectation[]): TableUse[] {
  const found = new Map<string, { use: TableUse['use']; table: TableName; columns: Map<string, Expectation> }>();
  function add(use: TableUse['use'], table: TableName, columns: readonly Expectation[]): void {
    const key = `${USES.indexOf(use)} ${labelOf(table)}`;
    const entry = found.get(key) ?? { use, table, columns: new Map() };
    found.set(key, entry);
    for (const column of columns) entry.columns.set(JSON.stringify(column), column);
  }

  for (const block of isQuery(tokens) ? blocksOf(tokens) : []) {
    for (const { action, source, columns } of block.writes) {
      const table = source.table && tables.find(source.table);
      const written = table && (columns?.flatMap((name) => named(table.columns, name) ?? []) ?? table.columns);
      if (table && written && (action !== 'update' || written.length > 0)) add(action, table, written);
    }
    for (const clause of block.clauses) {
      for (const item of split(clause.tokens)) {
        const name = results && !block.outer && clause.kind === 'outputs' && (is(item[0], '*') ? '*' : plainName(item));
        for (const reference of referencesIn(item, block, tables)) {
          const { table, column } = reference;
          if (!table || !column) continue;
          const result = name ? named(results, name === '*' ? column.name : name) : undefined;
          if (result) add('read', table, [{ ...result, name: column.name }]);
          else if (name !== '*') add(!name && isRead(reference, block, clause) ? 'read' : 'compare', table, [column]);
        }
      }
    }
  }
  return [...found]
    .sort(([a], [b]) => byText(a, b))
    .map(([, { use, table, columns }]) => ({
      use,
      ...(table.schema && { schema: table.schema }),
      table: table.name,
      columns: [...columns.values()],
    }));
}
