import type { DialectName } from '@sqlgen/core';
import { executorOn } from '@sqlgen/drivers';
import { asError, databaseOn, failedAt, lineIn, loadModule, moduleAdvice, optsOut } from '@sqlgen/migrate';
import { providedModules } from '../introspection/introspect.js';
import type { ScriptSession } from './script-engine.js';

/** Runs the `up` of a TypeScript migration on the connection that the SQL files use. */
export async function applyModule(session: ScriptSession, path: string, dialect: DialectName): Promise<void> {
  const loaded = await loadModule(path, providedModules);
  await session.beginFile?.(path, []);
  const executor = await executorOn(dialect, session.native);
  const up = async () => void (await loaded.migration.up(databaseOn(dialect, executor)));
  try {
    await (session.atomically && !optsOut(loaded, dialect) ? session.atomically(up) : up());
    await session.endFile();
  } catch (thrown) {
    const error = asError(thrown);
    throw failedAt(path, { text: '', line: lineIn(error, path) }, error, moduleAdvice(error));
  } finally {
    await executor.close();
  }
}
