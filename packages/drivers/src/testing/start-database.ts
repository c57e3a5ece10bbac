import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type DialectName, SqlgenError } from '@sqlgen/core';
import { findDocker, startContainer } from './docker/container.js';
import { createScratch } from './local/scratch.js';
import { startLocalServer } from './local/server.js';
import { startPglite } from './pglite/server.js';
import { MissingEngineError, type StartOptions, type ThrowawayDatabase, throwaway } from './throwaway/database.js';

const DIALECTS = ['mysql', 'mariadb', 'postgres', 'sqlite'];
const RUNTIMES = ['auto', 'docker', 'local', 'pglite'];

/**
 * Starts a throwaway database for tests: a container where Docker answers, else a local server in a temporary
 * folder, on loopback and a free port. For SQLite it is an empty file.
 *
 * @example
 * ```ts
 * import { startDatabase } from 'sqlgen/testing';
 *
 * const server = await startDatabase('postgres');
 * process.env.DATABASE_URL = server.url;
 * // Run migrations and tests here.
 * await server.stop();
 * ```
 */
export async function startDatabase(dialect: DialectName, options: StartOptions = {}): Promise<ThrowawayDatabase> {
  const runtime = options.runtime ?? (process.env.SQLGEN_TEST_RUNTIME || 'auto');
  requireOneOf('dialect', dialect, DIALECTS);
  requireOneOf('runtime', runtime, RUNTIMES);
  if (options.timeout !== undefined && !(options.timeout > 0 && options.timeout < 2 ** 31)) {
    throw new SqlgenError('startDatabase: timeout must be a positive number of milliseconds.');
  }
  if (dialect === 'sqlite') return createFile();
  if (runtime === 'pglite' && dialect === 'postgres') return startPglite();

  const docker = runtime === 'local' ? undefined : await findDocker();
  if (docker?.library) return startContainer(docker.library, dialect, options);
  if (docker && runtime === 'docker')
    throw new MissingEngineError(`Cannot start ${dialect} in Docker. ${docker.advice}`);
  try {
    const server = await startLocalServer(dialect, options);
    return throwaway(server.url, server.stop);
  } catch (error) {
    if (!docker || !(error instanceof MissingEngineError)) throw error;
    throw new MissingEngineError(`${error.message} Docker would also do. ${docker.advice}`);
  }
}

function requireOneOf(what: string, given: string, known: readonly string[]): void {
  // The given text is left out: a URL passed by mistake would hold a password.
  if (!known.includes(given)) throw new SqlgenError(`startDatabase: the ${what} must be one of ${known.join(', ')}.`);
}

async function createFile(): Promise<ThrowawayDatabase> {
  const scratch = await createScratch('sqlite');
  const path = join(scratch.path, 'test.db');
  await writeFile(path, '');
  return throwaway(`sqlite:${path}`, scratch.remove);
}
