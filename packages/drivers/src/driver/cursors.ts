import type { Result, Statement } from '@sqlgen/core';
import { type Command, type Cursor, control } from '../connections/connection.js';

const BATCH_ROWS = 1000;
let names = 0;

/** A driver's own stream. An empty batch would end it early, and is skipped. */
export function streamCursor(batches: AsyncIterable<unknown[][]>): Cursor {
  const iterator = batches[Symbol.asyncIterator]();
  return {
    detached: true,
    async next() {
      for (;;) {
        const { done, value } = await iterator.next();
        if (done || value.length > 0) return done ? [] : value;
      }
    },
    close: async () => iterator.return?.(),
  };
}

/** PostgreSQL's own cursor, which lives in a transaction. Other statements can run between its batches. */
export function declaredCursor(statement: Statement, isAlone: boolean, run: (command: Command) => Promise<Result>) {
  const name = `sqlgen_cursor_${names++}`;
  let isDeclared = false;
  return {
    async next() {
      if (!isDeclared) {
        if (isAlone) await run(control('begin'));
        await run({ ...statement, text: `declare ${name} no scroll cursor for ${statement.text}`, once: true });
        isDeclared = true;
      }
      return (await run({ text: `fetch ${BATCH_ROWS} from ${name}`, values: [], action: 'select', once: true })).rows;
    },
    close: async () => isDeclared && run(control(isAlone ? 'commit' : `close ${name}`)),
  } satisfies Cursor;
}
