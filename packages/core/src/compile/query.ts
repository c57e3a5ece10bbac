import { refuse } from '../errors/refuse.js';
import type { Table } from '../model/catalog.js';
import { derivedTable } from '../model/derived.js';
import { Expression, type OutputColumn, Subquery } from '../model/expression.js';
import { isAlwaysNull, Literal } from '../model/operands.js';
import { Source, scopeOf } from '../model/scope.js';
import {
  asSet,
  isBare,
  isInclude,
  isRowForRow,
  isSliced,
  knownCount,
  outputsOf,
  type SelectState,
  stateOf,
} from '../model/state.js';
import { Deferred, list, Piece, q, type SqlPart, Written } from '../pieces/piece.js';
import type { ValueType } from '../schema/definition.js';
import type { StatementWriter } from './statement-writer.js';
import { type Listing, selectSql, sqlNamesOf } from './write-select.js';

/** A union, intersection or difference. As a piece it is in parentheses, which is how FROM takes it. */
export class Compound extends Piece {
  constructor(
    readonly operator: string,
    /** Its SELECTs, with the operators between them. */
    readonly parts: readonly SqlPart[],
  ) {
    super();
  }

  write(out: StatementWriter): void {
    out.add(['(', this.parts, ')']);
  }
}

export function compoundOf(state: SelectState): Compound | undefined {
  const { sql } = state.from[0].source.table;
  return sql instanceof Compound && isBare(state) ? sql : undefined;
}

/** The outermost query takes the WITH clause for all inside it. */
export function withCtes(query: SqlPart): SqlPart {
  return new Deferred((out: StatementWriter) => {
    if (out.ctes) return out.add(query);
    out.ctes = new Map();
    const body = new Written(out.capture(query));
    const ctes = [...out.ctes.values()];
    out.ctes = undefined;
    const definitions = list(ctes.map(({ definition = [] }) => new Written(definition)));
    if (ctes.length > 0) out.add([ctes.some((cte) => cte.recursive) ? 'with recursive ' : 'with ', definitions, ' ']);
    out.add(body);
  });
}

/** The subquery of IN, for an engine that would move the test inside it. A derived table keeps it out, where that matters. */
function sealed(rows: SqlPart, compound: Compound | undefined): SqlPart {
  return new Deferred((out: StatementWriter) => {
    const { frame } = out;
    const [lookups, windows] = [frame?.lookups, frame?.windowedSubqueries];
    const written = new Written(out.capture(rows));
    const isCorrelated = frame?.lookups !== lookups;
    const isWindowed = frame?.windowedSubqueries !== windows;
    const subtracts = compound?.parts.some((part) => part === ' intersect ' || part === ' except ');
    const canSeal = !isCorrelated || (compound && out.context.features.has('lateral'));
    if (isWindowed && !canSeal) {
      refuse(
        'On this engine, a subquery of IN with a window cannot refer to the query around it. Partition the window, and match with tupleIn.',
      );
    }
    out.add(canSeal && (isWindowed || subtracts) ? q`(select * from ${written} as sealed)` : written);
  });
}

/** A SELECT with the values of its slots, as it stands inside another statement. */
export class Query extends Subquery {
  constructor(
    readonly state: SelectState,
    readonly args: readonly unknown[] = [],
  ) {
    super();
  }

  get outputs(): readonly OutputColumn[] {
    return outputsOf(this.state);
  }

  /** With no parentheses. */
  body(listing?: Listing, state = this.state): SqlPart {
    const select = withCtes((!listing && compoundOf(state)?.parts) || selectSql(state, listing));
    return new Deferred((out: StatementWriter) => {
      const { subqueryArgs } = out;
      out.subqueryArgs = this.args;
      out.add(select);
      out.subqueryArgs = subqueryArgs;
    });
  }

  write(out: StatementWriter): void {
    out.add(['(', this.body(), ')']);
  }

  asSet(): Query {
    return new Query(asSet(this.state), this.args);
  }

  asTable(name: string, sql: SqlPart = this.asSet()): Table {
    const outputs = this.outputs.map(({ name, expression, nullable }) => ({
      name,
      type: expression.type,
      nullable,
      isNull: isAlwaysNull(expression),
    }));
    return derivedTable(name, outputs, sql, sqlNamesOf(this.state.scope.context.dialect, outputs));
  }

  /** The same rows, read from a derived table. It keeps its order, which an insert from it follows. */
  wrapped(): Query {
    const { scope } = this.state;
    const table = this.asTable(scope.root, new Query(this.state, this.args));
    return new Query(stateOf(scopeOf(scope, new Source(table, scope.root), scope.outer)));
  }

  scalar(): Expression {
    const [only, ...others] = this.outputs;
    if (!only || others.length > 0 || isInclude(only))
      refuse('A subquery that stands for a value selects exactly one column.');
    if (isAlwaysNull(only.expression)) return new Literal(this.state.scope.context, null);
    return new Expression(this, only.expression.type, true);
  }

  /** A row if it has any. Unlike a derived table, this may refer to the query around it. */
  private firstRow(): SqlPart | undefined {
    const { state } = this;
    const limit = knownCount(state.limit ?? 1, this.args);
    if (limit === undefined || state.distinct || !(state.groups.length > 0 || isRowForRow(state))) return undefined;
    const first = this.body({ list: '1' }, { ...state, order: [], limit: Math.min(limit, 1) });
    return q`(select 1 from dual where (${first}) = 1)`;
  }

  rowSet(beside?: readonly ValueType[]): SqlPart {
    const { dialect } = this.state.scope.context;
    // MySQL refuses a limit in the subquery of IN, and ignores an offset in that of EXISTS. There SQLite ignores DISTINCT.
    const needsHelp = beside ? isSliced(this.state) : this.state.offset !== undefined;
    if (needsHelp && (!dialect.correlatedDerived || this.state.distinct))
      return (!beside && this.firstRow()) || this.wrapped().rowSet(beside);
    // Without its limit, a distinct query needs no derived table to be sorted in.
    const { distinct, limit, offset } = this.state;
    if (!beside && distinct && offset === undefined && knownCount(limit, this.args))
      return new Query({ ...this.state, limit: undefined }, this.args).rowSet();
    const casts = this.outputs.some(
      ({ expression }, i) => beside && dialect.comparable(expression, beside[i]) !== expression,
    );
    const rows = q`(${this.body(casts ? { wrap: (output, i) => dialect.comparable(output, beside?.[i]) } : undefined)})`;
    return beside && !dialect.inTestsResult ? sealed(rows, casts ? undefined : compoundOf(this.state)) : rows;
  }
}
