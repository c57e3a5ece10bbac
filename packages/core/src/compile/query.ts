import { refuse } from '../errors/refuse.js';
import type { Table } from '../model/catalog.js';
import { derivedTable, sqlNamesOf } from '../model/derived.js';
import { Expression, type OutputColumn, Subquery } from '../model/expression.js';
import { FALSE, filters, Pending, settled, TRUE } from '../model/junction.js';
import { isAlwaysNull, Literal } from '../model/operands.js';
import { Source, scopeOf } from '../model/scope.js';
import { asSet, isBare, isInclude, outputsOf, type SelectState, stateOf } from '../model/state.js';
import type { Listing } from '../model/subselect.js';
import { selectSql } from '../model/subselect.js';
import { Deferred, list, Piece, q, type SqlPart, Written } from '../pieces/piece.js';
import type { ValueType } from '../schema/definition.js';
import type { Cte, StatementWriter } from './statement-writer.js';
import { keepsSqlType } from './workarounds/enum-numbers.js';
import { rightOfIn } from './workarounds/in-subquery.js';
import { firstRowOf, hasIdleLimit, losesSlice } from './workarounds/sliced-subquery.js';

/** A union, intersection or difference. As a piece it is in parentheses, which is how FROM takes it. */
export class Compound extends Piece {
  constructor(
    readonly operator: string,
    /** Its SELECTs, with the operators between them. */
    readonly parts: readonly SqlPart[],
  ) {
    super();
  }

  override get inner(): SqlPart {
    return this.parts;
  }

  write(out: StatementWriter): void {
    out.add(['(', this.parts, ')']);
  }
}

export function compoundOf(state: SelectState): Compound | undefined {
  const { sql } = state.from[0].source.table;
  return sql instanceof Compound && isBare(state) ? sql : undefined;
}

export function withClause(ctes: readonly Cte[], last?: SqlPart): SqlPart {
  const definitions = [...ctes.map(({ definition = [] }) => new Written(definition)), ...(last ? [last] : [])];
  return [ctes.some((cte) => cte.recursive) ? 'with recursive ' : 'with ', list(definitions), ' '];
}

/** The outermost query takes the WITH clause for all inside it. */
export function withCtes(query: SqlPart): SqlPart {
  return new Deferred((out: StatementWriter) => {
    if (out.ctes) return out.add(query);
    const ctes: Cte[] = [];
    out.ctes = ctes;
    const body = out.capture(query);
    out.ctes = undefined;
    if (ctes.length > 0) out.add(withClause(ctes));
    out.chunks.push(body);
  }, query);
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
    return this.withValues(withCtes((!listing && compoundOf(state)?.parts) || selectSql(state, listing)));
  }

  /** Its filter, for a statement that has no slots. */
  get boundFilter(): Expression | undefined {
    const { where } = this.state;
    if (!where || where === TRUE || where === FALSE || this.args.length === 0) return where;
    const bound = (condition: Expression): Expression =>
      filters(condition)
        ? new Pending(this.withValues(condition), condition.nullable, (params) => bound(settled(condition, params)))
        : condition;
    return bound(where);
  }

  private withValues(select: SqlPart): SqlPart {
    return new Deferred((out: StatementWriter) => {
      const { subqueryArgs } = out;
      out.subqueryArgs = this.args;
      out.add(select);
      out.subqueryArgs = subqueryArgs;
    }, select);
  }

  override get inner(): SqlPart {
    return selectSql(this.state);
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
      losesSqlType: !keepsSqlType(this.state, expression),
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

  rowSet(beside?: readonly ValueType[]): SqlPart {
    const { state, args } = this;
    const { context } = state.scope;
    const { comparable } = context.dialect;
    if (losesSlice(state, beside ? 'in' : 'exists')) {
      const first = !beside && firstRowOf(state, args, (each) => this.body({ list: '1' }, each));
      return first || this.wrapped().rowSet(beside);
    }
    if (!beside)
      return q`(${this.body(undefined, hasIdleLimit(state, args) ? { ...state, limit: undefined } : state)})`;
    const casts = this.outputs.some(({ expression }, i) => comparable(expression, beside[i]) !== expression);
    const rows = q`(${this.body(casts ? { wrap: (output, i) => comparable(output, beside[i]) } : undefined)})`;
    return rightOfIn(context, rows, casts ? undefined : compoundOf(state)?.parts);
  }
}
