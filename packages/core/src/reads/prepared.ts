import type { RunOptions } from '../execution/executor.js';
import type { Params } from '../pieces/bound.js';
import type { SqlOptions } from '../pieces/writer.js';
import { cursorPage, page } from './paging.js';
import type { Ending } from './read-plan.js';
import { explain, type Readable, read, stream, toSql } from './reader.js';

/** The endings again, each taking the params first. The text is written at the first run, and kept with the query. */
export function prepared(query: Readable) {
  const ending = (name: Ending) => (params?: Params, options?: RunOptions) => read(query, name, params, options);
  return {
    all: ending('all'),
    first: ending('first'),
    one: ending('one'),
    value: ending('value'),
    count: ending('count'),
    exists: ending('exists'),
    explain: (params?: Params, options?: RunOptions) => explain(query, params, options),
    stream: (params?: Params, options?: RunOptions) => stream(query, params, options),
    toSql: (params?: Params, options?: SqlOptions) => toSql(query, params, options),
    page: (params: Params, options: never) => page(query, params, options),
    cursorPage: (params: Params, options: never) => cursorPage(query, params, options),
  };
}
