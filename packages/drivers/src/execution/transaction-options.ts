import { QueryBuildError, type TransactionOptions } from '@sqlgen/core';
import type { Connection, Source } from '../connections/connection.js';
import { localSettingsOf } from './local-settings.js';

export function checkOptions({ isolation, retries = 0 }: TransactionOptions, running?: TransactionOptions): void {
  if (isolation !== undefined && !/^(read (un)?committed|repeatable read|serializable)$/.test(isolation)) {
    throw new QueryBuildError('isolation must be read uncommitted, read committed, repeatable read or serializable.');
  }
  if (!Number.isInteger(retries) || retries < 0) throw new QueryBuildError('retries must be a whole number from 0 up.');
  if (running && isolation && isolation !== running.isolation) refuseNested('isolation');
}

/** Refuses what this connection cannot give, before anything is sent. */
export function checkFor(options: TransactionOptions, { dialect, pooled }: Connection): void {
  localSettingsOf(options, dialect);
  if (options.pinned && pooled) {
    throw new QueryBuildError(
      'This needs a session of its own, which a pooler does not give. Run it on a direct connection, or add pgbouncer=false to the URL of a pooler in session mode.',
    );
  }
}

/** For work that is to run beside a transaction on `source`. */
export function checkSpare({ single, size }: Source): void {
  if (!single && size !== 1) return;
  throw new QueryBuildError(
    `db.outside needs a second connection, and the transaction holds the only one. Use db.afterCommit${single ? '' : ', or raise poolSize'}.`,
  );
}

function refuseNested(option: string): never {
  throw new QueryBuildError(`A nested transaction cannot change ${option}. Set it on the outermost one.`);
}

export function checkNested(options: TransactionOptions, running: TransactionOptions): void {
  checkOptions(options, running);
  if (options.pinned || running.pinned) {
    throw new QueryBuildError('This engine commits on DDL, so it cannot be part of a transaction. Run it outside.');
  }
  if (options.readOnly && !running.readOnly) refuseNested('readOnly');
}
