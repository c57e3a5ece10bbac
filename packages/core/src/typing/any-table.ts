import type { RunOptions } from '../execution/executor.js';
import type { JsonValue } from '../values/json.js';
import type { CompiledSql, CursorOptions, CursorPage, Page, PageOptions } from './endings.js';
import type { Refused } from './refused.js';

/** While the table is a type parameter nothing fits this, so only a table that is known is refused. */
type JsonColumn<Row> = {
  [C in keyof Row]: unknown extends Row[C] ? never : JsonValue extends Row[C] | null ? C : never;
}[keyof Row];
type JsonFilter<Row, C = JsonColumn<Row>> = C extends keyof Row
  ? Partial<Row> & { [K in C]: NonNullable<unknown> }
  : never;
/** An `any` is left to the checks at run time. */
type NoJson<Given, Row> = unknown extends Given
  ? AnyTable<Row>
  : Refused<'JSON cannot be compared or sorted: use db.from, and pick a part of it with e.jsonText'>;

/** The part of a SELECT whose types hold while the table is still a type parameter. */
export interface AnyTable<in out Row> {
  where<F extends JsonFilter<Row>>(filter: F): NoJson<F, Row>;
  where<C extends JsonColumn<Row>>(column: C, operator: string, value: unknown): NoJson<C, Row>;
  where(filter: Partial<Row>): AnyTable<Row>;
  where<C extends keyof Row>(
    column: C,
    operator: '=' | '!=' | '<' | '<=' | '>' | '>=',
    value: Row[C] & {},
  ): AnyTable<Row>;
  orderBy<C extends JsonColumn<Row>>(column: C, direction?: string): NoJson<C, Row>;
  orderBy(column: keyof Row, direction?: 'asc' | 'desc'): AnyTable<Row>;
  limit(count: number): AnyTable<Row>;
  offset(count: number): AnyTable<Row>;
  all(options?: RunOptions): Promise<Row[]>;
  first(options?: RunOptions): Promise<Row | undefined>;
  one(options?: RunOptions): Promise<Row>;
  /** The key is checked at run time. */
  find(key: unknown, options?: RunOptions): Promise<Row | undefined>;
  count(options?: RunOptions): Promise<number>;
  exists(options?: RunOptions): Promise<boolean>;
  stream(options?: RunOptions): AsyncIterableIterator<Row>;
  page(options: PageOptions): Promise<Page<Row>>;
  cursorPage(options: CursorOptions): Promise<CursorPage<Row>>;
  toSql(): CompiledSql;
}
