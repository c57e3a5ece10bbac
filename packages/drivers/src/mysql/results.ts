/** From mysql2's answers to results, and the ways in which the server gives less than the whole of one. */

import type { Result, Statement } from '@sqlgen/core';
import type { AnswerFields, Fields, Header } from './driver.js';

const CUT_VALUE = "The server cut a value short. Read less in one statement, or raise the server's max_allowed_packet.";

/** The warnings that mean that a result is not whole. */
export const cuts: Readonly<Record<number, string>> = {
  1260: CUT_VALUE,
  1301: CUT_VALUE,
  1931: 'The server stopped a recursive query at max_recursive_iterations. Bound the recursion, pass { distinct: true } for a cycle, or raise the setting.',
};

export interface Traits {
  readonly text: string;
  /** Whether it recurses, or calls a function whose result the server cuts short or makes NULL, with only a warning. */
  readonly mayBeCut: boolean;
  /** Whether it builds a list, or is a cursor's page by a long text, and so needs the limits on those raised. */
  readonly needsLongLists: boolean;
}

export const traitsOf = (text: string): Traits => ({
  text,
  mayBeCut: /(concat|concat_ws|json_\w+|hex|repeat|replace|pad|space|base64|cast|convert|insert)\s*\(|recursive/i.test(
    text,
  ),
  needsLongLists: /group_concat|json_\w+agg|weight_string/i.test(text),
});

/** A CALL gives a list of results that ends in a header. The first is the one that counts. */
export const isList = (fields: AnswerFields): fields is (Fields | undefined)[] =>
  !!fields && !(fields[0] && 'name' in fields[0]);

export function resultOf(answer: unknown, fields: AnswerFields, action: Statement['action']): Result {
  if (isList(fields)) return resultOf((answer as unknown[])[0], fields[0], action);
  if (fields) {
    const rows = answer as unknown[][];
    if (action !== 'raw') return { rows, count: rows.length };
    return { rows, count: rows.length, columns: fields.map((field) => field.name) };
  }
  const { affectedRows, insertId, info } = answer as Header;
  // Without FOUND_ROWS, an update's `affectedRows` leaves out rows that already had their values.
  const matched = (action === 'update' ? /(\d+)/ : /^Rows matched: (\d+)/).exec(info)?.[1];
  // The second number is an update's changed rows, or the duplicates that FOUND_ROWS adds to an insert's `affectedRows`.
  const second = /\d\D+(\d+)/.exec(info)?.[1];
  const count = Number(matched ?? affectedRows) - Number(action === 'insert' ? (second ?? 0) : 0);
  const result = { rows: [], count, insertId: insertId || undefined };
  return action === 'update' && second ? { ...result, changed: Number(second) } : result;
}
