/** `db.batch`, for the compiler. Each item is checked and typed by the ending that the batch calls on it. */

import type { Refused } from './refused.js';

type EndingOf<Item> = Item extends { readonly '~row': unknown; all: infer All }
  ? All
  : Item extends { run: infer Run }
    ? Run
    : never;

/** An ending says in its `this` why a query cannot run. `Raw` is a piece of SQL. */
export type BatchItems<Items, Raw> = {
  [I in keyof Items]: Items[I] extends Raw
    ? unknown
    : [EndingOf<Items[I]>] extends [never]
      ? Refused<'batch takes queries, writes and sql pieces, without an ending such as all() or run()'>
      : ThisParameterType<EndingOf<Items[I]>>;
};

type ResultOf<Item, Raw, RawResult> = Item extends Raw
  ? RawResult
  : EndingOf<Item> extends (this: never, ...args: never) => Promise<infer Result>
    ? Result
    : never;

export type BatchResults<Items, Raw, RawResult> = { -readonly [I in keyof Items]: ResultOf<Items[I], Raw, RawResult> };
