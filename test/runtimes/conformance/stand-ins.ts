/** Neon's and PlanetScale's HTTP APIs on loopback, over a real server. They follow the clients, not the services. */

import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import mysql from 'mysql2/promise';
import pg from 'pg';

type Answer = [status: number, body: unknown];

async function serve<Request>(answer: (request: Request) => Promise<Answer>, onStop: () => Promise<unknown>) {
  const server = createServer(async (request, response) => {
    const chunks: Buffer[] = [];
    for await (const chunk of request) chunks.push(chunk);
    const [status, body] = await answer(JSON.parse(String(Buffer.concat(chunks))));
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    host: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    async stop() {
      server.close().closeAllConnections();
      await onStop();
    },
  };
}

interface NeonQuery {
  query: string;
  params: unknown[];
}

export function startNeon(url: string) {
  const pool = new pg.Pool({ connectionString: url });
  const types = { getTypeParser: () => (text: string) => text };
  return serve<NeonQuery & { queries?: NeonQuery[] }>(
    async (request) => {
      const client = await pool.connect();
      const run = async ({ query: text, params: values }: NeonQuery) => {
        const config = { text, values, types, rowMode: 'array' as const, queryMode: 'extended' };
        const { rows, fields, rowCount, command } = await client.query(config);
        return { rows, fields, rowCount, command };
      };
      try {
        if (!request.queries) return [200, await run(request)];
        const results = [];
        await client.query('begin');
        for (const query of request.queries) results.push(await run(query));
        await client.query('commit');
        return [200, { results }];
      } catch (error) {
        await client.query('rollback');
        return [400, { ...(error as Error), message: (error as Error).message }];
      } finally {
        client.release();
      }
    },
    () => pool.end(),
  );
}

const vitessTypes: Record<number, string> = {
  1: 'INT8',
  2: 'INT16',
  3: 'INT32',
  4: 'FLOAT32',
  5: 'FLOAT64',
  7: 'TIMESTAMP',
  8: 'INT64',
  10: 'DATE',
  11: 'TIME',
  12: 'DATETIME',
  13: 'YEAR',
  16: 'BIT',
  245: 'JSON',
  246: 'DECIMAL',
};

/** Each session is a connection, which counts changed rows and not matched ones, and starts in another zone than UTC. */
export function startPlanetScale(url: string) {
  const connections: mysql.Connection[] = [];
  async function newSession() {
    const connection = await mysql.createConnection({ uri: url, flags: ['-FOUND_ROWS'], supportBigNumbers: true });
    await connection.query("set time_zone = '+09:00'");
    return { id: connections.push(connection) - 1 };
  }
  return serve<{ query: string; session: { id: number } | null }>(
    async ({ query, session: given }) => {
      const session = given ?? (await newSession());
      try {
        if (query.includes(':='))
          throw Object.assign(new Error('unsupported: assignment'), { errno: 1235, sqlState: '42000' });
        const connection = connections[session.id] as mysql.Connection;
        const [answer, columns] = await connection.query({ sql: query, rowsAsArray: true, typeCast: false });
        if (!columns) {
          const { affectedRows, insertId, info } = answer as mysql.ResultSetHeader;
          return [200, { session, result: { rowsAffected: String(affectedRows), insertId: String(insertId), info } }];
        }
        const fields = columns.map(({ name, columnType = 0, characterSet: charset, decimals }) => ({
          name,
          decimals,
          charset,
          type: vitessTypes[columnType] ?? (charset === 63 ? 'VARBINARY' : 'VARCHAR'),
        }));
        const rows = (answer as unknown as (Buffer | null)[][]).map((row) => ({
          lengths: row.map((value) => String(value?.length ?? -1)),
          values: Buffer.concat(row.filter((value) => value !== null)).toString('base64'),
        }));
        return [200, { session, result: { fields, rows } }];
      } catch (cause) {
        const { message: said, errno, sqlState } = cause as mysql.QueryError;
        const message = `target: db.-.primary: vttablet: rpc error: code = Unknown desc = ${said} (errno ${errno}) (sqlstate ${sqlState}) (CallerID: user): Sql: ${JSON.stringify(query)}, BindVars: {}`;
        return [200, { session, error: { code: 'UNKNOWN', message } }];
      }
    },
    () => Promise.all(connections.map((connection) => connection.end())),
  );
}
