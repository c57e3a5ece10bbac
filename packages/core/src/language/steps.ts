/** The calls that hand a builder to a function of the user's. */

import { refuse } from '../errors/refuse.js';

/** Takes an optional step. `0` and `''` count as given. */
export function when<Builder>(
  builder: Builder,
  value: unknown,
  step: (builder: Builder, value: unknown) => unknown,
): unknown {
  if (typeof step !== 'function') refuse('when takes a value, and a function that gives the next query.');
  if (value === undefined || value === null || value === false) return builder;
  return step(builder, value) ?? refuse('The callback of when must return the query. Builders are immutable.');
}

export const pipe = (builder: unknown, step: unknown): unknown =>
  typeof step === 'function' ? step(builder) : refuse('pipe takes a function of the query. For a fragment, call use.');
