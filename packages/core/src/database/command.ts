import type { Dialect } from '../dialects/dialect.js';
import type { Executor, RunOptions } from '../execution/executor.js';
import type { Catalog } from '../model/catalog.js';

/** The database that a command runs on. */
export interface CommandTarget {
  dialect: Dialect;
  prefix: string;
  /** Absent where a command runs with no pulled schema. */
  catalog?: Catalog;
  timezone: string | undefined;
  executor: Executor;
  options?: RunOptions | undefined;
}

/** A change to the database's tables, which `db.run` carries out. */
export interface Command {
  readonly '~command': true;
  /** @internal */
  '~run'(target: CommandTarget): Promise<void>;
}
