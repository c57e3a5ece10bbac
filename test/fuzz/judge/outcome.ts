/** What becomes of one statement on one engine. */

import { inspect } from 'node:util';
import { codec, param } from 'sqlgen';

export interface Fault {
  readonly kind:
    | 'rejected'
    | 'misfit'
    | 'vague type'
    | 'only compiles'
    | 'only runs'
    | 'crash'
    | 'endings'
    | 'partition'
    | 'effect'
    | 'cache'
    | 'disagreement';
  readonly engine: string;
  readonly detail: string;
  readonly sql?: string | undefined;
  /** The name of the engine's own fault that this has been shown to be. */
  readonly engineFault?: string | undefined;
}

export interface Outcome {
  /** Why the run-time checks refused it, and whether for a value. */
  readonly refusal?: Error;
  /** Why there are no rows, where that is no fault. */
  readonly excuse?: 'overflow' | 'does not fit its column';
  /** What engines must agree on: the rows of a query, or of a write's matching selects. */
  readonly rows?: readonly unknown[];
  /** What must fit the static type. */
  readonly typed?: readonly unknown[] | undefined;
  /** Why `cursorPage` was refused, if it was. */
  readonly noCursor?: string | undefined;
  /** The checks that were made beside the first, for the tally. */
  readonly checks?: readonly string[];
  readonly sql?: string | undefined;
  readonly fault?: Pick<Fault, 'kind' | 'detail'>;
}

/** Thrown by a check that fails. `sql` is given if the fault is not that of the query's own statement. */
export class Finding extends Error {
  constructor(
    readonly kind: Fault['kind'],
    detail: string,
    readonly sql?: string,
  ) {
    super(detail);
  }
}

export const PATIENCE = { timeout: 30_000 };

export const shown = (value: unknown) =>
  inspect(value, { depth: 6, compact: true, breakLength: Number.POSITIVE_INFINITY });

/** Runs code that the grammar wrote. */
export const evaluate = <T>(code: string, db?: unknown): T =>
  new Function('db', 'root', 'param', 'codec', `return ${code}`)(db, db, param, codec);
