/**
 * The sqlite3 shell long read a name in double quotes as a string where no column has that name, and many files count on
 * it. The drivers are built without that, so such names are found by the engine's own errors and put in single quotes.
 */

import { blanked, spansOf, syntaxes } from '@sqlgen/migrate';

export interface ShellHandle {
  exec(text: string): unknown;
  prepare(text: string): { all(): unknown[] };
}

/** Past this many uses of one name in a statement, they are not told apart. */
const MAX_TRIALS = 20;

function errorOf(attempt: () => unknown): Error | undefined {
  try {
    return void attempt();
  } catch (error) {
    return error as Error;
  }
}

const unresolvedIn = (error: Error | undefined) =>
  /no such column: (?:"(.*)" - should this be a string literal|(.*)$)/s
    .exec(error?.message ?? '')
    ?.slice(1)
    .find((name) => name !== undefined);

interface Quoted {
  readonly start: number;
  readonly end: number;
  readonly name: string;
}

function doubleQuoted(text: string): Quoted[] {
  return [...spansOf(text, syntaxes.sqlite)]
    .filter(({ start, end }) => text[start] === '"' && text[start - 1] !== '.' && text[end] !== '.')
    .map(({ start, end }) => ({ start, end, name: text.slice(start + 1, end - 1).replaceAll('""', '"') }));
}

/** Where only a name can stand, SQLite reads a string as one, so those places do no harm. */
function asStrings(text: string, chosen: readonly Quoted[]): string {
  const parts = chosen.map(
    ({ start, name }, at) => `${text.slice(chosen[at - 1]?.end ?? 0, start)}'${name.replaceAll("'", "''")}'`,
  );
  return parts.join('') + text.slice(chosen.at(-1)?.end ?? 0);
}

/** Changes the uses of `name` that mean no column. `probe` compiles a text and changes nothing. */
function withString(text: string, name: string, probe: (text: string) => unknown): string {
  const all = doubleQuoted(text);
  // The rows of an insert see no column, and may hold thousands of different strings.
  const rows = /^(insert|replace)\b(?!.*\b(select|conflict|returning)\b)/is.test(
    blanked(text, syntaxes.sqlite, 'comment', 'string', 'name'),
  );
  if (rows) return asStrings(text, all);
  const uses = all.filter((each) => each.name === name);
  if (uses.length > MAX_TRIALS) return asStrings(text, uses);
  const failsAlone = (use: Quoted) => {
    const others = uses.filter((each) => each !== use);
    return unresolvedIn(errorOf(() => probe(asStrings(text, others)))) === name;
  };
  const failing = uses.filter(failsAlone);
  return asStrings(text, failing.length > 0 ? failing : uses);
}

interface Stored {
  readonly type: string;
  readonly name: string;
  readonly sql: string;
}

const quote = (name: string) => `"${name.replaceAll('"', '""')}"`;

const storedCode = (handle: ShellHandle) =>
  handle.prepare("select type, name, sql from sqlite_master where type in ('view', 'trigger')").all() as Stored[];

/** Views and triggers are compiled only when they are used. Gives the names of those that were made anew. */
function repairStored(handle: ShellHandle, unresolved: string): string[] {
  const repaired: string[] = [];
  for (const { type, name, sql } of storedCode(handle)) {
    const replace = (text: string) => handle.exec(`drop ${type} if exists ${quote(name)}; ${text}`);
    const probe = (text: string) => {
      handle.exec('savepoint sqlgen_probe');
      try {
        replace(text);
        if (type === 'view') handle.prepare(`select * from ${quote(name)}`);
      } finally {
        handle.exec('rollback to sqlgen_probe; release sqlgen_probe');
      }
    };
    if (type === 'view' && unresolvedIn(errorOf(() => probe(sql))) !== unresolved) continue;
    const mended = withString(sql, unresolved, probe);
    if (mended === sql) continue;
    replace(mended);
    repaired.push(name);
  }
  return repaired;
}

export function execLikeShell(handle: ShellHandle, statement: string): void {
  for (let text = statement; ; ) {
    const error = errorOf(() => handle.exec(text));
    if (!error) return;
    const name = unresolvedIn(error);
    if (name === undefined) throw error;
    const isStored = /^error in (view|trigger)/.test(error.message);
    const mended = isStored ? text : withString(text, name, (each) => handle.prepare(each));
    if (mended === text && repairStored(handle, name).length === 0) throw error;
    text = mended;
  }
}

/** Makes every view readable that can be, and gives the names of those that were not. */
export function repairViews(handle: ShellHandle): string[] {
  const repaired = new Set<string>();
  for (const { name } of storedCode(handle).filter(({ type }) => type === 'view')) {
    for (;;) {
      const unresolved = unresolvedIn(errorOf(() => handle.prepare(`select * from ${quote(name)}`)));
      if (unresolved === undefined || repairStored(handle, unresolved).length === 0) break;
      repaired.add(name);
    }
  }
  return [...repaired];
}
