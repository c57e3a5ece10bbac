/** From the config and the flags to the options of the migration runner. */

import { SqlgenError } from '@sqlgen/core';
import type { RunnerOptions } from '@sqlgen/migrate';
import type { Settings } from '../config/settings.js';
import { providedModules } from '../introspection/introspect.js';
import { type PullResult, pullWith, usableSnapshot } from './pull.js';

const connectionOf = (settings: Settings) => settings.runner.directUrl || settings.connection();

export function runnerOptions(settings: Settings): RunnerOptions {
  const { migrations, placeholders, runner, progress } = settings;
  const target = connectionOf(settings);
  if (!target)
    throw new SqlgenError('No database is named. Give --url, or set DATABASE_URL in the environment or in .env.');
  const database = typeof target === 'string' ? { url: target } : { connection: target };
  return { ...runner, ...database, migrations, placeholders, onProgress: progress, modules: providedModules };
}

/** Pulls the database that was just migrated. As `check` does, it keeps the flags that the last pull had. */
export function pullMigrated(settings: Settings): Promise<PullResult> {
  const schema = { ...usableSnapshot(settings.out)?.options, ...settings.schema };
  return pullWith({ ...settings, schema, connection: () => connectionOf(settings) });
}
