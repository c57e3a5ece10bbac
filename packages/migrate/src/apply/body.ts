/** One direction of one migration file, ready to run. */

import type { StatementKind } from '../engines/session.js';

export interface Step {
  /** What identifies the statement when a file goes on where it stopped. */
  readonly text: string;
  readonly rows?: string;
  /** The statement without its comments and strings. */
  readonly code: string;
  readonly line: number | undefined;
  readonly kind: StatementKind;
  /** Whether the file's code is told what it gave. */
  readonly hasResult?: boolean;
}

/** What a statement gave, in a form that the history can hold. Nothing, for a statement of an SQL file. */
export type StepResult = readonly string[] | undefined;

/** Runs a file's statements, and keeps the history in step with them. */
export interface Steps {
  /** Calls `send`, unless an earlier run has done this statement. */
  run(step: Step, send: () => Promise<StepResult>): Promise<StepResult>;
  /** Must be awaited before a write that does not go through `run`. */
  untracked(line: number | undefined): Promise<void>;
}

export interface Body {
  readonly path: string;
  /** Whether it runs in one transaction. */
  readonly isTransactional: boolean;
  /** All its code, in which the session looks for the names of variables and indexes. */
  readonly code: string;
  /** Absent for a TypeScript file, whose statements are known only as it runs. */
  readonly statements?: readonly Step[];
  run(steps: Steps): Promise<void>;
  /** Where in the file an error came from. */
  locate(error: unknown): Pick<Step, 'text' | 'line'>;
  advise?(error: Error): string | undefined;
}
