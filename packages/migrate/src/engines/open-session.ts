import { existsSync } from 'node:fs';
import { SqlgenError } from '@sqlgen/core';
import { type DatabaseTarget, engineOfUrl, openDatabase, type SqliteHandle, sqliteConfigOf } from '@sqlgen/drivers';
import { openMysql } from './mysql.js';
import { openPostgres } from './postgres.js';
import type { Session, SessionOptions } from './session.js';
import { openSqlite } from './sqlite.js';

export interface OpenOptions extends SessionOptions {
  readonly target: DatabaseTarget | SqliteHandle;
  /** Whether the user has vouched that the connection keeps one session on the server. */
  readonly isDirect: boolean;
  /** Whether to make a SQLite file that is missing, rather than take it for empty. */
  readonly creates: boolean;
}

const NEEDS_SESSION =
  "A migration's lock and settings need a session of their own. Give the server's own URL as directUrl in the config, or with --direct-url.";

/** The parameters of Prisma and others, and the hosts of Neon's, Supabase's and Prisma's transaction poolers. */
const pooledUrl =
  /[?&]((pgbouncer|pooler)=(true|1|yes|on)|pool_?mode=transaction)(&|$)|^[^?]*(-pooler\.[\w.-]*\bneon\.tech|[@/]ep-[\w-]+-pooler\.|\.supabase\.com?:6543|[@/]pooled\.db\.prisma\.io)/i;

function saysPooled(target: DatabaseTarget): boolean {
  if (typeof target === 'string') return engineOfUrl(target) !== undefined && pooledUrl.test(target.trim());
  if ('file' in target) return false;
  return (
    target.pooler === true || pooledUrl.test(target.url ?? '') || pooledUrl.test(`//${target.host}:${target.port}`)
  );
}

function withSqliteFile(target: DatabaseTarget, creates: boolean): DatabaseTarget {
  if (typeof target === 'string' ? engineOfUrl(target) : !('file' in target)) return target;
  const config = sqliteConfigOf(target as Parameters<typeof sqliteConfigOf>[0]);
  return creates ? { ...config, create: true } : existsSync(config.file) ? config : { ...config, file: ':memory:' };
}

export async function withSession<T>(options: OpenOptions, work: (session: Session) => Promise<T>): Promise<T> {
  const { target } = options;
  const use = (session: Session) => work(session).finally(() => session.close().catch(() => {}));
  if (typeof target === 'object' && 'prepare' in target) return use(openSqlite(target, options));
  if (saysPooled(target)) throw new SqlgenError(`This URL is that of a connection pooler. ${NEEDS_SESSION}`);

  const { dialect, executor } = await openDatabase(withSqliteFile(target, options.creates));
  try {
    if (dialect === 'sqlite') return await use(openSqlite(await executor.native(), options));
    if (dialect !== 'postgres') return await use(await openMysql(dialect, await executor.native(), options));
    const session = await openPostgres(executor, options, options.isDirect);
    if (session) return await use(session);
    throw new SqlgenError(
      `This connection goes through a pooler. ${NEEDS_SESSION} If the pooler is in session mode, give this same URL there.`,
    );
  } finally {
    await executor.close();
  }
}
