/** What one insert demands of its engine, hooks and formatters, and so how its statements are written and counted. */

import type { Plan } from '../../compile/plan.js';
import { DatabaseError } from '../../errors/errors.js';
import { refuse } from '../../errors/refuse.js';
import { askHooks } from '../../model/before-hooks.js';
import type { StoredTable } from '../../model/catalog.js';
import type { OutputColumn } from '../../model/expression.js';
import { and, FALSE, filters } from '../../model/junction.js';
import { type NameScope, rootOf } from '../../model/scope.js';
import type { Params } from '../../pieces/bound.js';
import type { SqlPart } from '../../pieces/piece.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { andThen } from '../../values/standard-schema.js';
import { formatted, isGuarded } from '../admit.js';
import { givenNames } from '../columns.js';
import { returningClause } from '../returning.js';
import type { Outcome, Run } from '../run.js';
import { closeWrite, openTarget, openWrite, type Purpose, tableOf } from '../target.js';
import { conflictClause } from './conflict-clause.js';
import { type Admitted, type Conflict, type Reaction, type Upsert, updatesOf } from './upsert.js';

/** The insert id that stands for "this row was there". It is arbitrary, so that no real id is likely to equal it. */
const DUPLICATE = 8_675_413_902_117_463;

export class Inserter {
  readonly table: StoredTable;
  /** Unless duplicates are ignored. */
  readonly upsert: Upsert | undefined;
  /** Whether a hook or a formatter must see each row. */
  readonly isWatched: boolean;
  /** REPLACE would also delete the rows that a hook hides. */
  readonly emulatesReplace: boolean;
  readonly guardsUpdates: boolean;
  /** Whether the engine has no RETURNING, so that the written rows must be found by their keys. */
  readonly readsBack: boolean;

  constructor(
    readonly scope: NameScope,
    readonly params: Params | undefined,
    readonly conflict?: Conflict,
    readonly returning?: readonly OutputColumn[],
    /** The columns that sqlgen gives each row itself, which no formatter may drop or change. */
    readonly fixed: readonly string[] = [],
  ) {
    const { context } = scope;
    const { hooks } = context;
    const table = tableOf(scope);
    const isReplace = conflict === 'replace';
    if (isReplace && isGuarded(context, table, 'update')) {
      refuse(`replace would overwrite a row of ${table.name} past its update formatter. Use upsert.`);
    }
    this.table = table;
    this.upsert = !isReplace && conflict?.update ? conflict : undefined;
    this.guardsUpdates = !!this.upsert && isGuarded(context, table, 'update');
    this.isWatched =
      this.guardsUpdates ||
      isGuarded(context, table, 'insert') ||
      (!hooks.isEmpty && hooks.on('before', table.name, 'insert').length > 0);
    this.emulatesReplace =
      isReplace &&
      (!context.dialect.writing.replace || hooks.on('before', table.name, 'select', 'update', 'delete').length > 0);
    this.readsBack = !!returning && !context.features.has('insertReturning');
  }

  /** Gives a promise only where a formatter does. */
  admit(raw: PlainRow): Admitted | Promise<Admitted> {
    if (!this.isWatched) return { row: raw, given: raw };
    const { scope, table, upsert, params } = this;
    const { context } = scope;
    return andThen(formatted(context, table, 'insert', raw, params), (output) => {
      const given = { ...output };
      for (const name of this.fixed) given[name] = raw[name];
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
    const { scope, conflict: upsert } = this;
    const { context } = scope;
    if (typeof upsert !== 'object') return undefined;
    // Nothing but a failure tells which rows ON DUPLICATE KEY has skipped.
    if (!upsert.update) return { upsert, values: {}, allowed: this.returning && FALSE };
    const values = updates ?? updatesOf(upsert, names);
    const verdict = askHooks(context, rootOf(scope).source, 'update', values, this.params);
    return {
      upsert,
      values: { ...values, ...verdict?.forced },
      allowed: and([verdict?.filter, upsert.where]),
      sawValues: verdict?.sawValues,
      reported: this.readsBack ? this.table.primaryKey.find(({ type }) => type.autoIncrement) : undefined,
    };
  }

  /** Whether the statement fails as a whole on a row that it must skip. */
  failsOnSkip(reaction: Reaction | undefined): boolean {
    return filters(reaction?.allowed) && !!this.scope.context.dialect.writing.duplicates;
  }

  /** `rows` is the column list, and then VALUES or a SELECT. */
  plan(rows: SqlPart, reaction: Reaction | undefined, purpose: Purpose, isQuery?: boolean): Plan {
    const { scope, table } = this;
    const out = openWrite(scope.context, purpose);
    const frame = openTarget(out, scope);
    const { target } = out;
    out.add([this.conflict === 'replace' && !this.emulatesReplace ? 'replace into ' : 'insert into ', table.sql]);
    // MySQL lets INSERT ... SELECT read its own table, and not a subquery among the values.
    if (isQuery) out.target = undefined;
    out.add(rows);
    out.target = target;
    const tail = [
      reaction ? conflictClause(frame, scope, reaction) : '',
      this.readsBack ? '' : returningClause(frame, this.returning),
    ];
    return closeWrite(out, scope, tail);
  }

  /**
   * Gives nothing where the statement failed on a row that it must skip. `count` is how many rows it has, which
   * MySQL's own count does not tell where they conflict. `isQuery` is as in `plan`.
   */
  async send(
    run: Run,
    rows: SqlPart,
    reaction: Reaction | undefined,
    count: number,
    isQuery?: boolean,
  ): Promise<Outcome | undefined> {
    const { conflict, table, returning } = this;
    const recounts = conflict && run.context.dialect.writing.duplicates;
    const ignores = recounts && reaction && !this.upsert;
    // The answer to one row counts a duplicate like a new row.
    const marked = ignores && count === 1 && !reaction.allowed ? { ...reaction, reported: DUPLICATE } : reaction;
    try {
      const plan = this.plan(rows, marked, { params: this.params }, isQuery);
      const outcome = await run.send(plan, this.readsBack ? undefined : returning);
      if (marked !== reaction && Number(outcome.insertId) === DUPLICATE) return { count: 0, rows: [] };
      return recounts && !ignores ? { ...outcome, count } : outcome;
    } catch (error) {
      const { constraint, sql } = error as DatabaseError;
      if (constraint === 'sqlgen_skipped') return undefined;
      if (constraint !== 'sqlgen_key') throw error;
      throw new DatabaseError(
        'unique',
        `A row clashes with another of ${table.name} on a unique key other than the one that this insert names.`,
        { table: table.name, sql },
      );
    }
  }
}
