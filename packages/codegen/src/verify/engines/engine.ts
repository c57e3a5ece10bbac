/** What `verify` asks of a throwaway database. Never give it a user's own. */

import type { Step } from '../../throwaway/apply-scripts.js';

/** What the catalog of tables leaves out. */
export interface Rules {
  readonly checks: readonly { readonly table: string; readonly definition: string }[];
  /** `event` is a text that holds `insert`, `update` or `delete`, in lower case. */
  readonly triggers: readonly { readonly table: string; readonly name: string; readonly event: string }[];
  /** The user's own functions and procedures. */
  readonly routines: readonly string[];
}

/** One connection, on which no statement of the user's is run. */
export interface Examiner {
  /** Gives the names of a statement's result columns, or throws the engine's refusal. */
  prepare(sql: string): Promise<string[]>;
  /** `schemas` are those that hold the tables. */
  rules(schemas: readonly string[]): Promise<Rules>;
  close(): void;
}

/** Work on a whole table, during which a table takes no writes. */
export interface Blocking {
  readonly table: string;
  readonly effect: 'rewrite' | 'scan';
  /** Whether it is an earlier statement of the same transaction that took the lock. */
  readonly lockedEarlier?: boolean;
}

/** Applies a statement of a new migration, and gives what it blocks, or why that is unknown. */
export type LockProbe = (step: Step, run: () => Promise<unknown>) => Promise<Blocking[] | string>;

export interface VerifyEngine {
  /** `native` is the driver's pool or handle, and `url` is what it was opened with. */
  examine(native: unknown, url: string): Promise<Examiner>;
  /** One for each database, since it remembers which tables the new migrations made. Those are empty, and not in use. */
  lockProbe(): LockProbe;
  /** How to do what a statement does without blocking writes, where there is a way. `code` has no comments or strings. */
  safeForm(code: string): string | undefined;
}

/** The advice of the first pattern that matches. */
export const adviceFrom =
  (forms: readonly (readonly [RegExp, string])[]) =>
  (code: string): string | undefined =>
    forms.find(([pattern]) => pattern.test(code))?.[1];

export const NEW_COLUMN =
  'Add a new column, copy the values in batches, move the code over, and drop the old column later.';
