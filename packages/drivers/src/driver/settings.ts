/** The settings that sqlgen's SQL and decoders count on, for clients whose connections sqlgen does not open. */

import type { Statement } from '@sqlgen/core';
import { control } from '../connections/connection.js';
import { INSPECT, type Setting, setConfig, settingsFor } from '../postgres/session.js';
import type { DriverResult } from './driver.js';

/** MySQL's default mode, but strict for every table. `mysql/session.ts` gives the reasons for the rest. */
export const MYSQL_SETTINGS = `set time_zone = '+00:00', sql_mode = 'ONLY_FULL_GROUP_BY,STRICT_ALL_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION', group_concat_max_len = 1000000000, max_sort_length = 4096, sort_buffer_size = 1048576`;

/** PostgreSQL: every setting, for where they cost no request of their own. */
export const allSettings = (): readonly Setting[] => settingsFor([], [], true).ours;

/** PostgreSQL: those that the server does not have by default. */
export async function lackingSettings(
  send: (statement: Statement) => Promise<DriverResult>,
): Promise<readonly Setting[]> {
  const { rows } = await send(control(INSPECT));
  return settingsFor([], (rows[0] as string[]).slice(4), false).ours;
}

export const setting = (settings: readonly Setting[]): Statement => ({ ...setConfig(settings), action: 'select' });
