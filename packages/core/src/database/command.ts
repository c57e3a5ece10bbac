import type { Dialect } from '../dialects/dialect.js';
import type { Executor } from '../execution/executor.js';

/** The database that a command runs on. */
export interface CommandTarget {
  dialect: Dialect;
  prefix: string;
  timezone: string | undefined;
  executor: Executor;
}

/** A change to the database's tables, which `db.run` carries out. */
export interface Command {
  readonly '~command': true;
  /** @internal */
  '~run'(target: CommandTarget): Promise<void>;
}
