/** MyISAM and its like keep what a failed statement or a rollback should undo, so an error must say so. */

import type { Statement } from '@sqlgen/core';

/** What errors call the table of such a write. */
export const keptIn = ({ table, target }: Statement): string | undefined =>
  target?.nonTransactional && `${table} (${target.nonTransactional})`;

export const keptMessage = (table: string): string =>
  `What was written to ${table} could not be undone, since it has no transactions.`;

/** The error may be the user's own, which stays the same object. */
export function noteKept<T>(error: T, tables: Iterable<string>): T {
  if (!(error instanceof Error)) return error;
  for (const table of tables) {
    const { message, stack } = error;
    if (message.includes(keptMessage(table))) continue;
    const longer = `${message}${/[.!?]$/.test(message) ? '' : '.'} ${keptMessage(table)}`;
    Reflect.set(error, 'message', longer);
    if (message)
      Reflect.set(
        error,
        'stack',
        stack?.replace(message, () => longer),
      );
  }
  return error;
}
