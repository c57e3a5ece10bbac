import type { Command, CommandTarget } from '../../database/command.js';
import { oneOf } from '../../errors/refuse.js';
import type { DialectName } from '../../schema/definition.js';
import type { DdlPlan, Engine } from '../engine.js';
import { mariadbEngine, mysqlEngine } from '../mysql/engine.js';
import { postgresEngine } from '../postgres/engine.js';
import { Spelling } from '../spelling.js';
import { sqliteEngine } from '../sqlite/engine.js';

/** The options of `connect` that a command's SQL depends on. */
export interface ToSqlOptions {
  readonly prefix?: string;
  readonly timezone?: string;
}

/** A command of the DDL builder. It is immutable, and does nothing until `db.run` is given it. */
export interface TableCommand extends Command {
  /**
   * The statements for an engine, with no connection.
   *
   * @example
   * import { dropTable } from 'sqlgen';
   * const script = dropTable('drafts').ifExists().toSql('postgres').join(';\n');
   */
  toSql(dialect: DialectName, options?: ToSqlOptions): string[];
}

const engines: Record<DialectName, Engine> = {
  mysql: mysqlEngine,
  mariadb: mariadbEngine,
  sqlite: sqliteEngine,
  postgres: postgresEngine,
};

export abstract class PlannedCommand implements TableCommand {
  declare readonly '~command': true;

  protected abstract plan(engine: Engine, spell: Spelling): DdlPlan;

  private planFor(dialect: DialectName, prefix: string, timezone: string | undefined): DdlPlan {
    const engine = engines[oneOf('dialect', dialect, Object.keys(engines) as DialectName[])];
    return this.plan(engine, new Spelling(engine, prefix, timezone));
  }

  toSql(dialect: DialectName, { prefix = '', timezone }: ToSqlOptions = {}): string[] {
    return this.planFor(dialect, prefix, timezone).sql();
  }

  async '~run'({ dialect, prefix, timezone, executor }: CommandTarget): Promise<void> {
    await this.planFor(dialect.name, prefix, timezone).run(executor);
  }
}
