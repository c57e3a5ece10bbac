/** The start of every call: its options, and the object measured against them. */

import { sharePieces } from '../database/shared-classes.js';
import { oneOf, refuse } from '../errors/refuse.js';
import { basicOperators, searchOperators } from '../language/compare.js';
import type { Context } from '../model/context.js';
import type { Session } from '../reads/session.js';
import { isPlainObject } from '../values/json.js';
import { narrowed } from './allow-list.js';
import { type Limits, limitsOf, measured } from './limits.js';
import type { Part } from './part.js';

export interface Reading {
  readonly object: Part;
  readonly limits: Limits;
  readonly operators: readonly string[];
  readonly whole: Context;
  /** What the object may name. */
  readonly visible: Context;
  /** What it may write. */
  readonly writable: Context;
}

export function readingOf(db: unknown, object: unknown, options: unknown, known: readonly string[]): Reading {
  const whole = (db as { session?: Session } | undefined)?.session?.context;
  sharePieces();
  if (!whole) refuse('The first argument is a database or a transaction, and the second is the query object.');
  if (!isPlainObject(options)) refuse(`The options are an object of ${known.join(', ')}.`);
  // An allow-list that is misspelled, or `undefined` by mistake, must not pass for none.
  for (const key of Object.keys(options)) oneOf('option', key, known);
  const heldTo = (option: string, otherwise: Context) =>
    Object.hasOwn(options, option) ? narrowed(whole, option, options[option]) : otherwise;
  const visible = heldTo('allow', whole);
  const limits = limitsOf(options.limits);
  const { operators: more = [] } = options;
  if (!Array.isArray(more)) refuse("The operators option takes a list, such as ['contains'].");
  for (const word of more) oneOf('operator of that option', word, searchOperators.slice(1));
  const operators = basicOperators.concat(searchOperators.filter((word) => more.includes(word.replace('not ', ''))));
  return { whole, visible, operators, writable: heldTo('writable', visible), limits, object: measured(object, limits) };
}
