/**
 * The settings that sqlgen's SQL and decoders count on. None is ever set for a session, which a pooler may give to
 * another client: each lasts as long as one transaction.
 */

import { QueryBuildError } from '@sqlgen/core';

export type Setting = readonly [name: string, value: string];

/** Each setting, the values that will do, and the one that it is given otherwise. */
const needs: readonly (readonly [name: string, fine: RegExp, value: string])[] = [
  ['TimeZone', /^(Etc\/)?(UTC|GMT)$/, 'UTC'],
  ['DateStyle', /^ISO/, 'ISO'],
  ['bytea_output', /^hex$/, 'hex'],
  ['extra_float_digits', /^[1-3]$/, '3'],
  ['standard_conforming_strings', /^on$/, 'on'],
  ['client_encoding', /^UTF8$/, 'UTF8'],
];

const read = ['server_version', 'default_transaction_read_only', 'search_path', ...needs.map(([name]) => name)];

export const INSPECT = `select pg_backend_pid(), pg_is_in_recovery(), ${read.map((name) => `current_setting('${name}')`)}`;

/**
 * `inspected` is what INSPECT gives, from the search path on. Behind a pooler it tells of one session among many, so
 * every setting is made sure of. `theirs` puts back what `ours` changes.
 */
export function settingsFor(asked: readonly Setting[], inspected: readonly string[], pooled: boolean) {
  const [searchPath, ...values] = inspected;
  const ours = asked.filter(([name, value]) => pooled || name !== 'search_path' || value !== searchPath);
  const theirs: Setting[] = [];
  needs.forEach(([name, fine, value], i) => {
    if (!pooled && fine.test(values[i] as string)) return;
    ours.push([name, value]);
    theirs.push([name, values[i] as string]);
  });
  return { ours, theirs };
}

/** Goes before a statement, in the transaction that the server makes for the two. SET LOCAL would warn there. */
export function setConfig(settings: readonly Setting[]): { text: string; values: string[] } {
  const calls = settings.map((_, i) => `pg_catalog.set_config($${2 * i + 1}, $${2 * i + 2}, true)`);
  return { text: `select ${calls}`, values: settings.flat() };
}

/** For a statement that can run in no transaction, and so without settings. It must not find another schema's table. */
export function checkDispensable(settings: readonly Setting[]): void {
  const [name] =
    settings.find(([name, value]) => name === 'role' || (name === 'search_path' && !/^"?public"?$/.test(value))) ?? [];
  if (!name) return;
  throw new QueryBuildError(
    `This statement cannot run in a transaction, and behind a pooler only a transaction can have the URL's ${name}. Run it on a direct connection.`,
  );
}

const literal = (text: string) => `e'${text.replace(/['\\]/g, '$&$&')}'`;

/** SET takes each literal for one name of a list. */
function namesIn(list: string): string[] {
  const names = list.match(/"(?:[^"]|"")*"|[^\s,]+/g) ?? [''];
  return names.map((name) => (name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name.toLowerCase()));
}

/** Follows a BEGIN. Unlike a SELECT it takes no snapshot, so SET TRANSACTION and LOCK can still come first. */
export function setLocal(settings: readonly Setting[]): string {
  const assignment = ([name, value]: Setting) => {
    const values = /^(search_path|temp_tablespaces)$/.test(name) ? namesIn(value) : [value];
    return `; set local "${name}" = ${values.map(literal)}`;
  };
  return settings.map(assignment).join('');
}

/** Splits libpq's `options` into the settings that a transaction can be given, and what only a login can. */
export function splitOptions(options: string): { settings: Setting[]; rest: string } {
  const settings: Setting[] = [];
  const rest = options.replace(
    /(?<!\S)(?:-c\s*|--)([\w.-]+)=((?:\\.|[^\s\\])*)/gs,
    (all, name: string, value: string) => {
      if (/^default.transaction/i.test(name)) return all;
      settings.push([name.toLowerCase().replaceAll('-', '_'), value.replace(/\\(.)/gs, '$1')]);
      return '';
    },
  );
  return { settings, rest: rest.trim() };
}
