/** ON CONFLICT, and ON DUPLICATE KEY made to act like it. */

import type { Frame } from '../../compile/frame.js';
import { refuse } from '../../errors/refuse.js';
import { type Column, columnOf, type StoredTable } from '../../model/catalog.js';
import { bare, filters } from '../../model/junction.js';
import { type NameScope, rootOf } from '../../model/scope.js';
import { list, q, type SqlPart } from '../../pieces/piece.js';
import { withUpdateTimes } from '../clock-defaults.js';
import { anyColumn, changedCellSql, writableColumn } from '../columns.js';
import { tableOf } from '../target.js';
import type { Reaction, Upsert } from './upsert.js';

interface Assignment {
  readonly column: Column;
  readonly value: SqlPart;
  readonly reads: ReadonlySet<Column>;
}

/** Where each assignment sees those before it, a column is assigned only after all that read it. */
function readersFirst(assignments: readonly Assignment[]): Assignment[] {
  const left = [...assignments];
  return assignments.map(() => {
    const at = left.findIndex((one) => !left.some((other) => other !== one && other.reads.has(one.column)));
    if (at < 0)
      refuse(
        `This engine cannot upsert ${left.map(({ column }) => column.name).join(' and ')} from each other's old values.`,
      );
    return left.splice(at, 1)[0] as Assignment;
  });
}

/** The parts of the key or index. `spell` writes a column, given its quoted name. */
function keyParts(table: StoredTable, { key, index }: Upsert, spell = (column: string) => column): string[] {
  return (index?.columns ?? key.map(({ name }) => name)).map((part) => {
    if (typeof part === 'string') return spell(columnOf(table, part).sql);
    if ('column' in part) return `left(${spell(columnOf(table, part.column).sql)}, ${part.prefix})`;
    // MySQL quotes each column of an index's expression.
    return `(${part.expression.replace(/'(?:[^'\\]|\\.)*'|`(?:[^`]|``)+`/gs, (token) => (token[0] === '`' ? spell(token) : token))})`;
  });
}

export function conflictClause(
  frame: Frame,
  scope: NameScope,
  { upsert, values, allowed, reported }: Reaction,
): SqlPart {
  const { context } = scope;
  const table = tableOf(scope);
  const { duplicates, incoming } = context.dialect.writing;
  frame.incoming = upsert.incoming;
  frame.add(upsert.incoming, '');
  const assignments = Object.entries(withUpdateTimes(scope, values)).flatMap(([name, given]): Assignment[] => {
    if (given === undefined) return [];
    const column = writableColumn(table, name);
    frame.seen.columns.length = 0;
    return [
      {
        column,
        value: frame.write('SET', changedCellSql(context, table, column, given)),
        reads: new Set(frame.seen.columns),
      },
    ];
  });
  // With nothing to change, a column is set to itself, so that the row still counts and is returned.
  const idle = anyColumn(table, upsert.key.length > 0 ? upsert.key : undefined);
  const same = frame.columnSql(rootOf(scope).source, idle);
  const setsOf = (all: readonly Assignment[]) => all.map(({ column, value }) => q`${column.sql} = ${value}`);
  const orIdle = (sets: SqlPart[]) => (sets.length > 0 ? list(sets) : `${idle.sql} = ${same}`);

  if (!duplicates) {
    const parts = keyParts(table, upsert).join(', ');
    const target = (parts && ` (${parts})`) + (upsert.index?.where ? ` where ${upsert.index.where}` : '');
    if (!upsert.update) return ` on conflict${target} do nothing`;
    const where = filters(allowed) ? [' where ', frame.write('WHERE', bare(allowed))] : '';
    return q` on conflict${target} do update set ${orIdle(setsOf(assignments))}${where}`;
  }
  // The tests come first, so that they see the old row.
  const evaluate = (test: SqlPart) => q`${idle.sql} = if(${test}, ${same}, ${same})`;
  const sets: SqlPart[] = [];
  if (upsert.isExact) {
    const given = keyParts(table, upsert, incoming);
    const pairs = keyParts(table, upsert, (column) => `${table.ownSql}.${column}`).map(
      (old, i) => `${old} = ${given[i]}`,
    );
    sets.push(evaluate(duplicates.require(`(${pairs.join(' and ')})`, 'sqlgen_key')));
  }
  if (filters(allowed)) sets.push(evaluate(duplicates.require(frame.write('WHERE', allowed), 'sqlgen_skipped')));
  sets.push(...setsOf(readersFirst(assignments)));
  if (frame.seen.path && !context.can.correlatedUpsert) {
    refuse(`This server cannot follow a path, yours or a hook's, in an upsert of ${table.name}. Use merge.`);
  }
  const id = typeof reported === 'object' ? `${table.ownSql}.${reported.sql}` : reported;
  if (id) sets.push(evaluate(duplicates.report(`${id}`)));
  return [' on duplicate key update ', orIdle(sets)];
}
