import type { Pool, PoolConnection, RowDataPacket } from 'mysql2/promise';
import { labelOf } from '../../sql-text/names.js';
import { dottedName, is, type Tokens, tokensOf } from '../../sql-text/tokens.js';
import { adviceFrom, type LockProbe, NEW_COLUMN, type VerifyEngine } from './engine.js';

/** MariaDB's names of checks are unique only within a table, and MySQL's list has no tables. */
const checksOn = (isMariadb: boolean) =>
  `select table_name as a, check_clause as b from information_schema.check_constraints
    ${isMariadb ? '' : 'join information_schema.table_constraints using (constraint_schema, constraint_name)'}
    where constraint_schema in (?)`;

const TRIGGERS = `select event_object_table as a, trigger_name as b, lower(event_manipulation) as c
  from information_schema.triggers where trigger_schema in (?)`;
const ROUTINES = `select routine_name as a from information_schema.routines where routine_schema in (?)`;

/** MySQL 5.7 has no checks. */
const UNKNOWN_TABLE = 1109;
const UNKNOWN_ALGORITHM = 1800;
const NOT_SUPPORTED = [1845, 1846];

/** The value of an option such as `ALGORITHM = COPY`. */
function optionOf(tokens: Tokens, name: string): string | undefined {
  const at = tokens.findLastIndex((token) => is(token, name));
  const value = at < 0 ? undefined : tokens[at + (is(tokens[at + 1], '=') ? 2 : 1)];
  return is(value, 'instant', 'nocopy', 'inplace', 'copy', 'none', 'shared', 'exclusive') ? value?.text : undefined;
}

function tableAfter(tokens: Tokens, ...words: string[]): string {
  let at = tokens.findIndex((token) => is(token, ...words)) + 1;
  while (is(tokens[at], 'if', 'not', 'exists')) at++;
  const { parts } = dottedName(tokens, at);
  return labelOf({ schema: parts.at(-2), name: parts.at(-1) ?? '' });
}

/** The server refuses to do a change in a way that it cannot, whether or not the table has rows. */
function lockProbe(): LockProbe {
  const created = new Set<string>();
  return async ({ text, native }, run) => {
    const tokens = tokensOf(text, 'mysql');
    const head = tokens
      .slice(0, 5)
      .map((token) => (token.kind === 'word' ? token.text : '?'))
      .join(' ');
    const isAlter = /^alter (online |ignore )*table\b/.test(head);
    const isIndex = /^(create|drop) (or replace )?(unique |fulltext |spatial )?index\b/.test(head);
    // A word is in lower case, and the table's name may not be.
    const spelled = tokens.map((token) =>
      token.kind === 'word' && !is(token, 'table', 'on', 'if', 'not', 'exists')
        ? { ...token, text: text.slice(token.start, token.end) }
        : token,
    );
    const table = tableAfter(spelled, isIndex ? 'on' : 'table');
    if (/^create table (?!if )/.test(head)) created.add(table);
    if (!(isAlter || isIndex) || created.has(table)) {
      await run();
      const isOpaque = /^(call|execute|optimize|repair)\b/.test(head) || /^\/\*M?!.*\balter\s+table\b/is.test(text);
      return isOpaque ? 'The server cannot be asked what this statement locks.' : [];
    }
    const tryWith = (option: string) =>
      (native as PoolConnection).query(`${text}\n${isAlter ? ',' : ''} ${option}`).then(
        () => undefined,
        (error: { errno?: number }) => error.errno ?? 0,
      );
    const [algorithm, lock] = [optionOf(tokens, 'algorithm'), optionOf(tokens, 'lock')];
    if (algorithm === 'instant' || lock === 'none') return await run().then(() => []);
    // Where a try succeeds, it has applied the statement.
    let refusal = algorithm || lock || isIndex ? UNKNOWN_ALGORITHM : await tryWith('algorithm = instant');
    if (refusal !== undefined && !lock) refusal = await tryWith('lock = none');
    if (refusal === undefined) return [];
    await run();
    if (!lock && !NOT_SUPPORTED.includes(refusal))
      return 'The server takes no LOCK clause here, so its locks are unknown.';
    const isBuild = algorithm !== 'copy' && (isIndex || tokens.some((token) => is(token, 'fulltext', 'spatial')));
    return [{ table, effect: isBuild ? 'scan' : 'rewrite' }];
  };
}

const COPY_TOOL = 'On a large table, use a tool that copies it online, such as gh-ost or pt-online-schema-change.';

export const mysqlEngine: VerifyEngine = {
  async examine(native) {
    const connection = await (native as Pool).getConnection();
    return {
      async prepare(sql) {
        const prepared = await connection.prepare(sql);
        connection.unprepare(sql);
        const { columns } = (prepared as unknown as { statement: { columns: { name: string }[] } }).statement;
        return columns.map(({ name }) => name);
      },
      async rules(schemas) {
        const rowsOf = async (sql: string) => (await connection.query<RowDataPacket[]>(sql, [['', ...schemas]]))[0];
        const [server] = await rowsOf('select version() as a');
        const checks = await rowsOf(checksOn(/mariadb/i.test(server?.a))).catch((error) =>
          error.errno === UNKNOWN_TABLE ? [] : Promise.reject(error),
        );
        return {
          checks: checks.map(({ a, b }) => ({ table: String(a), definition: String(b) })),
          triggers: (await rowsOf(TRIGGERS)).map(({ a, b, c }) => ({
            table: String(a),
            name: String(b),
            event: String(c),
          })),
          routines: (await rowsOf(ROUTINES)).map(({ a }) => String(a)),
        };
      },
      close: () => connection.destroy(),
    };
  },
  lockProbe,
  safeForm: adviceFrom([
    [
      /\balgorithm\s*=?\s*copy\b|\block\s*=?\s*(shared|exclusive)\b/i,
      'Ask for LOCK=NONE in place of this ALGORITHM or LOCK.',
    ],
    [/\bforeign\s+key\b/i, 'Check the rows with a query, and add the key after SET foreign_key_checks = 0.'],
    [
      /\b(modify|change)\b.*\b(enum|set)\s*\(/is,
      'Add labels at the end of the list only, and leave the others as they are.',
    ],
    [/\b(modify|change)\b/i, NEW_COLUMN],
    [/^/, COPY_TOOL],
  ]),
};
