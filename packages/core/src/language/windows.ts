import { partitionKey } from '../compile/workarounds/long-keys.js';
import { oneOf, refuse, wholeNumber } from '../errors/refuse.js';
import { WindowCall } from '../model/calls.js';
import { Expression } from '../model/expression.js';
import { isNull, Literal, ofOperands, sortable } from '../model/operands.js';
import { orderClause } from '../model/order.js';
import type { NameScope } from '../model/scope.js';
import type { SortKey } from '../model/state.js';
import { call, list, q, type SqlPart } from '../pieces/piece.js';
import type { ValueType } from '../schema/definition.js';
import { FLOAT, familyOf, INT } from '../values/value-types.js';
import {
  type AggregateName,
  type AggregateOptions,
  aggregateInput,
  filtered,
  filterOf,
  sortTerm,
  term,
} from './aggregates.js';

const MAX_OFFSET = 2 ** 31 - 1;

function bound(given: unknown, endless: string): string {
  if (typeof given === 'string') return `${oneOf('end of a frame', given, ['unbounded'])} ${endless}`;
  const offset = wholeNumber('The end of a frame', given, -MAX_OFFSET, MAX_OFFSET);
  return offset === 0 ? 'current row' : `${Math.abs(offset)} ${offset < 0 ? 'preceding' : 'following'}`;
}

/** What `e.over()` gives. `typing/windows.ts` describes it for the compiler. */
export class WindowBuilder {
  constructor(
    private readonly scope: NameScope,
    private readonly partition: readonly SqlPart[] = [],
    private readonly order: readonly SortKey[] = [],
    private readonly frame: { sql: string; byValue: boolean } = { sql: '', byValue: false },
  ) {}

  partitionBy(...keys: unknown[]): WindowBuilder {
    const { scope } = this;
    const more = keys.map((key) => partitionKey(scope.context.dialect, sortable(term(scope, key), 'partitionBy')));
    return new WindowBuilder(scope, [...this.partition, ...more], this.order, this.frame);
  }

  orderBy(key: unknown, direction?: unknown, nulls?: unknown): WindowBuilder {
    const given = term(this.scope, key);
    // A frame needs its key even if that is a constant, which alone would be taken for a place in the select list.
    const kept = given instanceof Literal ? new Expression('(0 + 0)', given.type, false) : given;
    const order = [...this.order, sortTerm(kept, direction, nulls)];
    return new WindowBuilder(this.scope, this.partition, order, this.frame);
  }

  private framed(unit: 'rows' | 'range', start: unknown, end: unknown): WindowBuilder {
    const sql = ` ${unit} between ${bound(start, 'preceding')} and ${bound(end, 'following')}`;
    if ((start as number) > (end as number)) refuse('A frame cannot start after its end.');
    const byValue = unit === 'range' && [start, end].some((each) => typeof each === 'number' && each !== 0);
    return new WindowBuilder(this.scope, this.partition, this.order, { sql, byValue });
  }

  rows(start: unknown, end: unknown): WindowBuilder {
    return this.framed('rows', start, end);
  }

  range(start: unknown, end: unknown): WindowBuilder {
    return this.framed('range', start, end);
  }

  /** Functions of a row's place take no frame, and MariaDB wants an order for them. */
  private over(name: string, args: SqlPart[], type: ValueType, nullable: boolean, byPlace: boolean): Expression {
    const { partition, order, frame } = this;
    const [key] = order;
    if (!key && (byPlace ? name !== 'row_number' : frame.sql !== ''))
      refuse(`This ${name} needs orderBy on its window.`);
    if (frame.byValue && (order.length > 1 || key?.nulls || familyOf(key?.expression.type ?? type) !== 'int')) {
      refuse('A range with offsets needs a window that is sorted by one number.');
    }
    const by = partition.length > 0 ? ['partition by ', list(partition)] : '';
    const sql = q`${call(name, ...args)} over (${by}${orderClause(this.scope.context.dialect, order)}${byPlace ? '' : frame.sql})`;
    return new Expression(new WindowCall(name, sql), type, nullable);
  }

  private aggregate(name: AggregateName, input: unknown, options: AggregateOptions = {}): Expression {
    const value = input === undefined || input === '*' ? undefined : term(this.scope, input);
    const [sql, type] = aggregateInput(this.scope.context, name, value);
    for (const key of Object.keys(options)) oneOf("option of a window's aggregate", key, ['filter']);
    const kept = filtered(sql, filterOf(this.scope, options));
    return ofOperands([value], this.over(name, [kept], type, name !== 'count', false));
  }

  private ofRow(name: string, input: unknown, offset?: unknown): Expression {
    const value = term(this.scope, input);
    const args =
      offset === undefined ? [value] : [value, String(wholeNumber(`The offset of ${name}`, offset, 0, MAX_OFFSET))];
    const result = this.over(name, args, value.type, true, offset !== undefined);
    // PostgreSQL cannot tell the type of a NULL.
    return isNull(value) ? value : ofOperands([value], result);
  }

  rowNumber = () => this.over('row_number', [], INT, false, true);
  rank = () => this.over('rank', [], INT, false, true);
  denseRank = () => this.over('dense_rank', [], INT, false, true);
  percentRank = () => this.over('percent_rank', [], FLOAT, false, true);
  cumeDist = () => this.over('cume_dist', [], FLOAT, false, true);
  ntile = (count: unknown) =>
    this.over('ntile', [String(wholeNumber('The count of ntile', count, 1, MAX_OFFSET))], INT, false, true);
  lag = (input: unknown, offset: unknown = 1) => this.ofRow('lag', input, offset);
  lead = (input: unknown, offset: unknown = 1) => this.ofRow('lead', input, offset);
  firstValue = (input: unknown) => this.ofRow('first_value', input);
  lastValue = (input: unknown) => this.ofRow('last_value', input);
  count = (input?: unknown, options?: AggregateOptions) => this.aggregate('count', input, options);
  sum = (input: unknown, options?: AggregateOptions) => this.aggregate('sum', input, options);
  avg = (input: unknown, options?: AggregateOptions) => this.aggregate('avg', input, options);
  min = (input: unknown, options?: AggregateOptions) => this.aggregate('min', input, options);
  max = (input: unknown, options?: AggregateOptions) => this.aggregate('max', input, options);
}
