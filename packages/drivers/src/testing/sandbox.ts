import { DatabaseError, QueryBuildError } from '@sqlgen/core';
import type { RootExecutor } from '../execution/root-executor.js';
import type { Transaction } from '../execution/transaction.js';

/** What `sandbox` gives. */
export interface Sandbox extends AsyncDisposable {
  /** Undoes all that was written since it began. */
  rollback(): Promise<void>;
}

/**
 * Puts every statement of `db`, from any async context, into one transaction until `rollback` or the end of
 * `await using`. Transactions inside it are savepoints, whatever their options, and so is a second sandbox.
 *
 * @example
 * import { sandbox } from 'sqlgen/testing';
 * await using _ = await sandbox(db);
 * await db.delete('reviews').everyRow().run();
 */
export async function sandbox(db: { transaction: unknown; close(): Promise<void> }): Promise<Sandbox> {
  const executor = (db as { session?: { executor: Partial<RootExecutor> } } | undefined)?.session?.executor;
  if (!executor?.about)
    throw new QueryBuildError('sandbox takes what connect gives, and no transaction or offline database.');
  const root = executor as RootExecutor;
  const outer = root.sandbox;
  if (root.inTransaction && !outer)
    throw new QueryBuildError('A sandbox cannot begin inside a transaction. Begin it first.');
  const transaction = (await root.begin()) as Transaction;
  if (root.sandbox !== outer) {
    await transaction.close();
    throw new QueryBuildError(
      'Another sandbox has just begun on this database. Tests that run at once need a database each.',
    );
  }
  transaction.isSandbox = true;
  root.sandbox = transaction;
  async function rollback(): Promise<void> {
    if (transaction.phase !== 'open') return;
    await transaction.close();
    root.sandbox = outer?.phase === 'open' ? outer : undefined;
    if (!transaction.shared.endedEarly) return;
    throw new DatabaseError(
      'transaction-closed',
      'A statement committed the sandbox, as DDL does on MySQL, so its writes were kept. Run such statements outside it.',
    );
  }
  return { rollback, [Symbol.asyncDispose]: rollback };
}
