/** The table that a statement writes. */

import type { Frame } from '../compile/frame.js';
import { Plan } from '../compile/plan.js';
import { withClause } from '../compile/query.js';
import { StatementWriter } from '../compile/statement-writer.js';
import { openFrame } from '../compile/write-select.js';
import type { StoredTable } from '../model/catalog.js';
import type { Context } from '../model/context.js';
import { type NameScope, rootOf } from '../model/scope.js';
import type { SqlPart } from '../pieces/piece.js';
import type { Inputs } from '../pieces/writer.js';

export const tableOf = (scope: NameScope): StoredTable => scope.places.get(scope.root)?.source.table as StoredTable;

/** The scope that has the target and no joined table. */
export const targetScope = (scope: NameScope): NameScope => ({
  ...scope,
  places: new Map([[scope.root, rootOf(scope)]]),
});

/** The target goes by its own name, since MariaDB's DELETE takes no alias. Nothing is joined to it. */
export function openTarget(out: StatementWriter, scope: NameScope): Frame {
  const { dialect } = scope.context;
  const table = tableOf(scope);
  const frame = openFrame(out, scope);
  out.aliases.reserve(table.sqlName);
  frame.add(rootOf(scope).source, table.ownSql);
  frame.close();
  if (!dialect.writing.readsTarget) out.target = { table, read: false };
  return frame;
}

/** What a write's statement is made for. */
export interface Purpose extends Inputs {
  /** The statement that has it as a CTE. */
  readonly outer?: StatementWriter;
}

/** Where WITH can stand before a write, its CTEs are collected there. PostgreSQL takes one that writes nowhere else. */
export function openWrite(context: Context, purpose: Purpose): StatementWriter {
  const out = new StatementWriter(context, purpose);
  if (!context.dialect.writing.joinsTarget) out.ctes = purpose.outer?.ctes ?? [];
  return out;
}

/** `own` is a CTE of sqlgen's own. */
export function closeWrite(out: StatementWriter, scope: NameScope, sql: SqlPart, own?: SqlPart): Plan {
  const { outer } = out.inputs as Purpose;
  out.add(sql);
  const ctes = (!outer && out.ctes) || [];
  if (own || ctes.length > 0) out.chunks.unshift(out.capture(withClause(ctes, own)));
  if (outer) {
    outer.chunks.push(out.chunks);
    outer.isBuilt &&= out.isBuilt;
  }
  return new Plan(out, '', scope.action, tableOf(scope).name);
}
