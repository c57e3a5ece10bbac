/** PostgreSQL: the `settings` and `role` of a transaction. Both are bound values, and neither outlasts it. */

import { type LocalSettings, QueryBuildError, type Statement, type TransactionOptions } from '@sqlgen/core';

export type LocalSetting = readonly [name: string, value: string | null];

/** sqlgen reads values by these. */
const RESERVED = /^(timezone|datestyle|bytea_output|extra_float_digits|standard_conforming_strings|client_encoding)$/i;

function refuse(message: string): never {
  throw new QueryBuildError(message);
}

/** A tenant's id that is missing must not leave a transaction running as nobody in particular. */
export function localSettingsOf(
  { settings = {}, role }: TransactionOptions & LocalSettings,
  dialect: string,
): LocalSetting[] {
  if (Object.prototype.toString.call(settings) !== '[object Object]')
    refuse('settings must be an object of values by name.');
  const all = Object.entries(settings).map(([name, value]): LocalSetting => {
    if (!/^(string|number|bigint|boolean)$/.test(typeof value)) {
      refuse(`The setting ${JSON.stringify(name)} must be a string, a number or a boolean.`);
    }
    if (RESERVED.test(name)) refuse(`sqlgen reads values by the setting ${name}, so a transaction cannot change it.`);
    return [name, String(value)];
  });
  // To the server, "none" means the role that logged in.
  if (role !== undefined && (typeof role !== 'string' || role === '' || role === 'none'))
    refuse('role must name a role.');
  if (role !== undefined) all.push(['role', role]);
  if (all.length > 0 && dialect !== 'postgres') refuse(`settings and role are for PostgreSQL, and this is ${dialect}.`);
  return all;
}

const select = (calls: string[], values: unknown[]): Statement => ({
  text: `select ${calls.join(', ')}`,
  values,
  action: 'select',
});

const setting = (settings: readonly LocalSetting[]): Statement =>
  select(
    settings.map((_, i) => `pg_catalog.set_config($${2 * i + 1}, $${2 * i + 2}, true)`),
    settings.flat(),
  );

/**
 * Makes the settings of a level. A savepoint's would last beyond its release, so for one this gives the statement that
 * puts the former ones back.
 */
export async function makeSettings(
  settings: readonly LocalSetting[],
  isSavepoint: boolean,
  send: (statement: Statement) => Promise<{ rows: unknown[][] }>,
): Promise<Statement | undefined> {
  const names = settings.map(([name]) => name);
  const reading = select(
    names.map((_, i) => `pg_catalog.current_setting($${i + 1}, true)`),
    names,
  );
  const former = isSavepoint ? (await send(reading)).rows[0] : undefined;
  await send(setting(settings));
  return former && setting(names.map((name, i): LocalSetting => [name, former[i] as string | null]).reverse());
}
