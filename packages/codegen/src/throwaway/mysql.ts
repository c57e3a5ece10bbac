import { mysql } from '@sqlgen/core';
import { mysqlStatement } from '@sqlgen/migrate';
import type { Pool, PoolConnection, RowDataPacket } from 'mysql2/promise';
import type { ScriptEngine } from './script-engine.js';

const name = '(?:`(?:[^`]|``)*`|\'[^\']*\'|"[^"]*"|[\\w$.%-]+)';
/** The throwaway server lacks the user, and cannot list the columns of a view whose definer is missing. */
const definer = new RegExp(
  `^((?:/\\*M?!\\d*\\s*)?(?:create|alter)\\b[^'"\`(]{0,100}?)\\bdefiner\\s*=\\s*${name}@${name}`,
  'i',
);
const use = new RegExp(`^use\\s*(${name})\\s*(?:$|#|-- |/\\*)`, 'i');

const sequenceCall = /\b((?:next|last|set)val\()`((?:[^`]|``)+)`\./g;

/** MariaDB dumps a sequence in a default with its database's name, even where the dump creates no such database. */
async function withOwnSequences(connection: PoolConnection, text: string): Promise<string> {
  if (text.search(sequenceCall) < 0) return text;
  const [rows] = await connection.query<RowDataPacket[]>('show databases');
  const exists = (database: string) => rows.some((row) => row.Database === database.replaceAll('``', '`'));
  return text.replace(sequenceCall, (all, call: string, database: string) => (exists(database) ? all : call));
}

const createsDatabase = mysqlStatement('create\\s+(database|schema)\\b');

const OCCUPIED = `select distinct table_schema as name from information_schema.tables
  where table_schema not in ('mysql', 'sys', 'information_schema', 'performance_schema') order by 1`;

const DATABASE_EXISTS = 1007;

export const mysqlScripts: ScriptEngine = {
  skipped: [
    mysqlStatement('set\\s+(names|character\\s+set)\\b'),
    mysqlStatement('set\\s+(@@)?global[.\\s]\\s*gtid_|change\\s+(master|replication)\\b'),
    // A dump locks a table for its rows, but not the sequence that its default reads.
    mysqlStatement('lock\\s+tables?\\b'),
    mysqlStatement('grant\\b|revoke\\b|(create|alter|drop)\\s+(or\\s+replace\\s+)?(user|role)\\b|flush\\s+privileges'),
  ],
  async openSession(native, defaultSchema) {
    const connection = await (native as Pool).getConnection();
    const rowsOf = async (text: string) => (await connection.query<RowDataPacket[]>(text))[0];
    // The session's own modes have mysql2's IGNORE_SPACE, which makes the names of functions reserved words.
    const [server] = await rowsOf('select @@global.sql_mode as modes');
    // Applications with zero dates, such as WordPress, turn these modes off when they connect.
    const modes = String(server?.modes)
      .split(',')
      .filter((mode) => mode !== 'NO_ZERO_DATE' && mode !== 'NO_ZERO_IN_DATE');
    await connection.query('set sql_mode = ?', [modes.join(',')]);

    async function run(text: string): Promise<void> {
      const database = use.exec(text)?.[1];
      if (database) await connection.query(`create database if not exists ${database}`);
      await connection.query(await withOwnSequences(connection, text.replace(definer, '$1'))).catch(async (error) => {
        const isDefault = error.errno === DATABASE_EXISTS && error.message.includes(`'${defaultSchema}'`);
        if (!isDefault || !createsDatabase.test(text)) throw error;
        // The default database is made before the files run. It makes way for theirs only while it is empty.
        if ((await rowsOf(OCCUPIED)).some((row) => row.name === defaultSchema)) throw error;
        const quoted = mysql.quote(defaultSchema ?? '');
        for (const each of [`drop database ${quoted}`, text, `use ${quoted}`]) await connection.query(each);
      });
    }

    if (defaultSchema) await run(`use ${mysql.quote(defaultSchema)}`);
    return {
      native: connection,
      run,
      endFile: () => connection.query('commit'),
      survey: async () => ({
        occupied: (await rowsOf(OCCUPIED)).map((row) => String(row.name)),
        current: (await rowsOf('select database() as name'))[0]?.name ?? undefined,
      }),
      close: () => connection.destroy(),
    };
  },
};
