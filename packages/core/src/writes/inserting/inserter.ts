/** What one insert demands of its engine, hooks and formatters, and so how its statements are written and counted. */

import { Plan } from '../../compile/plan.js';
import { StatementWriter } from '../../compile/statement-writer.js';
import { refuse } from '../../errors/refuse.js';
import { askHooks } from '../../model/before-hooks.js';
import type { StoredTable } from '../../model/catalog.js';
import type { OutputColumn } from '../../model/expression.js';
import { FALSE } from '../../model/junction.js';
import { type NameScope, rootOf } from '../../model/scope.js';
import type { Params } from '../../pieces/bound.js';
import type { SqlPart } from '../../pieces/piece.js';
import type { SqlOptions } from '../../pieces/writer.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { andThen } from '../../values/standard-schema.js';
import { formatted, isGuarded } from '../admit.js';
import { givenNames } from '../columns.js';
import type { Outcome, Run } from '../run.js';
import { openTarget, returned, returningClause, tableOf } from '../target.js';
import { type Conflict, conflictClause, type Reaction, type Upsert, updatesOf } from './upsert.js';

/** A row that has been through the table's formatters and hooks. */
export interface Admitted {
  readonly row: PlainRow;
  /** The row before its hooks. What they add is for a new row, so an upsert does not update it. */
  readonly given: PlainRow;
  /** On a table with an update formatter: what it made of this one row's update. */
  readonly updates?: PlainRow;
}

export class Inserter {
  readonly table: StoredTable;
  readonly upsert: Upsert | undefined;
  /** Whether a hook or a formatter must see each row. */
  readonly isWatched: boolean;
  /** REPLACE would also delete the rows that a hook hides. */
  readonly emulatesReplace: boolean;
  readonly guardsUpdates: boolean;
  /** Whether keys are wanted, and the engine returns none. */
  readonly infersIds: boolean;
  readonly returning: readonly OutputColumn[] | undefined;

  constructor(
    readonly scope: NameScope,
    readonly params: Params | undefined,
    readonly conflict?: Conflict,
    returning?: readonly OutputColumn[],
    wantsIds = false,
  ) {
    const { context } = scope;
    const { hooks } = context;
    const table = tableOf(scope);
    const isReplace = conflict === 'replace';
    if (wantsIds && table.primaryKey.length === 0) refuse(`${table.name} has no primary key, so its rows have no ids.`);
    if (isReplace && isGuarded(context, table, 'update')) {
      refuse(`replace would overwrite a row of ${table.name} past its update formatter. Use upsert.`);
    }
    this.table = table;
    this.upsert = typeof conflict === 'object' ? conflict : undefined;
    this.guardsUpdates = !!this.upsert && isGuarded(context, table, 'update');
    this.isWatched =
      this.guardsUpdates ||
      isGuarded(context, table, 'insert') ||
      (!hooks.isEmpty && hooks.on('before', table.name, 'insert').length > 0);
    this.emulatesReplace =
      isReplace &&
      (!context.dialect.writing.replace || hooks.on('before', table.name, 'select', 'update', 'delete').length > 0);
    this.infersIds = wantsIds && !context.features.has('insertReturning');
    this.returning = wantsIds && !this.infersIds ? returned(scope, table.definition.primaryKey ?? []) : returning;
  }

  /** Gives a promise only where a formatter does. */
  admit(raw: PlainRow): Admitted | Promise<Admitted> {
    if (!this.isWatched) return { row: raw, given: raw };
    const { scope, table, upsert, params } = this;
    const { context } = scope;
    return andThen(formatted(context, table, 'insert', raw, params), (given) => {
      const dropped = upsert?.key.find(({ name }) => raw[name] !== undefined && given[name] === undefined);
      if (dropped) refuse(`The insert formatter drops ${dropped.label}, which is the key of this upsert.`);
      const row = { ...given, ...askHooks(context, rootOf(scope).source, 'insert', given, params)?.forced };
      if (!upsert || !this.guardsUpdates) return { row, given };
      const wanted = updatesOf(upsert, givenNames(raw), (name) => raw[name]);
      return andThen(formatted(context, table, 'update', wanted, params), (updates) => ({ row, given, updates }));
    });
  }

  /** What a statement does about duplicates, given the columns that its rows have. */
  reactionTo(names: readonly string[], updates?: PlainRow): Reaction | undefined {
    const { scope, upsert, conflict } = this;
    const { context } = scope;
    if (conflict === 'ignore') return { upsert, values: {}, allowed: context.dialect.writing.duplicates && FALSE };
    if (!upsert) return undefined;
    const values = updates ?? updatesOf(upsert, names);
    const verdict = askHooks(context, rootOf(scope).source, 'update', values, this.params);
    const reported = this.infersIds ? this.table.primaryKey.find(({ type }) => type.autoIncrement) : undefined;
    return { upsert, values: { ...values, ...verdict?.forced }, allowed: verdict?.filter, reported };
  }

  /** Whether ON DUPLICATE KEY has a condition, whose failures a variable of the connection counts. */
  countsSkipped(reaction: Reaction | undefined): boolean {
    return !!(reaction?.allowed && this.scope.context.dialect.writing.duplicates);
  }

  /** MariaDB also returns the rows that it skipped, and only a statement for each tells which those are. */
  goesRowByRow(reaction: Reaction | undefined): boolean {
    return this.infersIds || this.guardsUpdates || (!!this.returning && this.countsSkipped(reaction));
  }

  /** `rows` is the column list, and then VALUES or a SELECT. */
  plan(rows: SqlPart, reaction: Reaction | undefined, toSql?: SqlOptions, isQuery?: boolean): Plan {
    const { scope, table } = this;
    const out = new StatementWriter(scope.context, { params: this.params, toSql });
    const frame = openTarget(out, scope);
    const { target } = out;
    out.add([this.conflict === 'replace' && !this.emulatesReplace ? 'replace into ' : 'insert into ', table.sql]);
    // MySQL lets INSERT ... SELECT read its own table, and not a subquery among the values.
    if (isQuery) out.target = undefined;
    out.add(rows);
    out.target = target;
    const tail = [reaction ? conflictClause(frame, scope, reaction) : '', returningClause(scope, this.returning)];
    return new Plan(out, tail, 'insert', table.name);
  }

  /** `given` is how many rows the statement has, which MySQL's own count does not tell where rows conflict. */
  async send(run: Run, plan: Plan, reaction: Reaction | undefined, given: () => number | Promise<number>) {
    const { duplicates } = run.context.dialect.writing;
    if (!duplicates || !this.conflict) return await run.send(plan, this.returning);
    const counts = this.countsSkipped(reaction);
    let count = await given();
    if (counts) await run.raw(duplicates.resetSkipped);
    const outcome = await run.send(plan, this.returning);
    if (counts) count -= Number((await run.raw(duplicates.readSkipped)).rows[0]?.[0]);
    return (count > 0 ? { ...outcome, count } : { count: 0, rows: [] }) as Outcome;
  }
}
