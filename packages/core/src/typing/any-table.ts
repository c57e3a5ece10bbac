import type { RunOptions } from '../execution/executor.js';
import type { CompiledSql, CursorOptions, CursorPage, Page, PageOptions } from './endings.js';

/** The part of a SELECT whose types hold while the table is still a type parameter. */
export interface AnyTable<in out Row> {
  where(filter: Partial<Row>): AnyTable<Row>;
  where<C extends keyof Row>(
    column: C,
    operator: '=' | '!=' | '<' | '<=' | '>' | '>=',
    value: Row[C] & {},
  ): AnyTable<Row>;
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
