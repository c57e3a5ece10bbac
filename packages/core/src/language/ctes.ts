/** Common table expressions. One is written only if the query reads it, and as a rule once, ahead of the outermost SELECT. */

import { Query } from '../compile/query.js';
import type { StatementWriter } from '../compile/statement-writer.js';
import { cannotBeShared } from '../compile/workarounds/shared-cte.js';
import { refuse, shown } from '../errors/refuse.js';
import { isStored, type Table } from '../model/catalog.js';
import { type Context, need } from '../model/context.js';
import { checkedAlias, derivedTable, sqlNamesOf } from '../model/derived.js';
import { ColumnRef, type OutputColumn } from '../model/expression.js';
import { isSliced } from '../model/state.js';
import { Deferred, q, type SqlPart } from '../pieces/piece.js';
import type { ValueType } from '../schema/definition.js';
import { asSide, matchByName } from './set-operations.js';

export type Ctes = ReadonlyMap<string, Table>;

export function checkedName({ catalog }: Context, ctes: Ctes | undefined, name: unknown): string {
  const checked = checkedAlias(name);
  if (ctes?.has(checked) || catalog.schema.tables.has(checked))
    refuse(`Two tables are called ${shown(name)}. Choose another name.`);
  return checked;
}

/** The name of a CTE in FROM. `table` stands for it, and `body` is its query in parentheses. */
export function reference(
  name: string,
  table: () => Table,
  body: () => SqlPart,
  recursive: boolean,
  hint = '',
): SqlPart {
  return new Deferred((out: StatementWriter) => {
    const { ctes, context } = out;
    const key = table();
    // Without WITH, it is a derived table at each use.
    if (!ctes || !context.features.has('cte')) return out.add(body());
    if (out.inSubquery && !recursive && !context.dialect.ctesInSubqueries) return out.add(body());
    let cte = ctes.find((each) => each.table === key);
    if (!cte) {
      let free = out.aliases.take(`${name}_cte`);
      while (context.catalog.hasSqlName(free)) free = out.aliases.take(free);
      cte = { table: key, name: context.dialect.quote(free), recursive };
      ctes.push(cte);
      cte.definition = out.within(undefined, q`${cte.name} as ${hint}${body()}`);
      // It goes after those that it reads.
      ctes.push(...ctes.splice(ctes.indexOf(cte), 1));
    }
    out.add(cte.name);
  });
}

export function cte(name: string, given: unknown, materialized?: unknown): Table {
  if (!(given instanceof Query)) refuse(`with(${shown(name)}) takes a query, or a callback that returns one.`);
  if (materialized !== undefined) {
    need(given.state.scope.context, 'materializedCtes', 'choice of whether a CTE is materialized');
    if (typeof materialized !== 'boolean') refuse('The materialized option takes true or false.');
  }
  if (cannotBeShared(given.state.scope.context.dialect, given)) return given.asTable(name);
  const table: Table = given.asTable(
    name,
    reference(
      name,
      () => table,
      () => given.asSet(),
      false,
      materialized === undefined ? '' : `${materialized ? '' : 'not '}materialized `,
    ),
  );
  return table;
}

const isSameColumnType = (a: ValueType, b: ValueType) =>
  !!a.native && (['native', 'length', 'precision', 'scale', 'unsigned'] as const).every((key) => a[key] === b[key]);

/** `next` is given the table of the rows so far, and gives the query of those that follow from them. */
export function recursiveCte(name: string, first: unknown, next: (self: Table) => unknown, distinct: boolean): Table {
  const anchor = asSide(first);
  const { context } = anchor.state.scope;
  const { dialect } = context;
  need(context, 'cte', 'recursive queries');
  const sql = reference(
    name,
    () => self,
    () => body,
    true,
  );
  const self: Table = anchor.asTable(name, sql);
  const step = next(self);
  if (!(step instanceof Query)) return refuse(`The callback of withRecursive(${shown(name)}) must return a query.`);
  const { state } = step;
  if (state.from.filter((join) => join.source.table === self).length !== 1) {
    refuse(`The recursive query of ${shown(name)} must read it exactly once, in from or a join.`);
  }
  const isOptional = [...state.scope.places.values()].some(({ source, nullable }) => nullable && source.table === self);
  if (isOptional || state.order.length > 0 || isSliced(state) || state.lock || state.distinct) {
    refuse(
      `The recursive query of ${shown(name)} cannot have an order, a limit, distinct, a lock, or an outer join to itself.`,
    );
  }
  const { columns, sides } = matchByName(anchor, step);
  // Only a stored column, or the same column of the rows so far, is sure to have the type that it is said to have.
  const isPlain = ({ name, expression }: OutputColumn) =>
    expression instanceof ColumnRef &&
    (expression.place.source.table === self
      ? expression.column.name === name
      : isStored(expression.place.source.table));
  const isSame = sides[0].map((one, i) => {
    const other = sides[1][i] as OutputColumn;
    return isPlain(one) && isPlain(other) && isSameColumnType(one.expression.type, other.expression.type);
  });
  const write = (query: Query, outputs: OutputColumn[]) =>
    query.body(
      {
        rowForRow: query === step ? 'A recursive query' : undefined,
        wrap: (output, i) =>
          isSame[i] ? output.sql : dialect.widest({ sql: output.sql, type: columns[i]?.type ?? output.type }),
      },
      { ...query.state, outputs },
    );
  const body: SqlPart = q`(${write(anchor, sides[0])} union ${distinct ? '' : 'all '}${write(step, sides[1])})`;
  return derivedTable(name, columns, sql, sqlNamesOf(dialect, columns));
}
