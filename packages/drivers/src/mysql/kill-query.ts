import mysql2 from 'mysql2';
import { type DriverConnection, rawOptions } from './driver.js';
import { IDENTITY } from './session.js';

const PATIENCE_MS = 2000;

/** KILL needs a connection of its own, and the pool may have none to spare. */
export async function killQuery(
  { config, threadId }: DriverConnection,
  identity: string,
  isProxyId: boolean,
): Promise<void> {
  if (typeof config.stream === 'object') throw new Error('A ready-made stream carries one connection.');
  const Connection = mysql2.Connection as unknown as new (options: object) => DriverConnection;
  const side = new Connection({ config: Object.create(config) }).on('error', () => {});
  const ask = (sql: string) =>
    new Promise((resolve, reject) => {
      side.query(rawOptions(config)(sql), (error, answer) => (error ? reject(error) : resolve(answer)));
    });
  const giveUp = setTimeout(() => side.stream.destroy(), PATIENCE_MS);
  try {
    // Behind a load balancer this may be another server, where the same number is someone else's connection.
    if (String(await ask(`select ${IDENTITY} limit 1`)) !== identity) throw new Error('Reached another server.');
    // A proxy may act on an id of its own making, or pass it on to a server where it is someone else's.
    const others = isProxyId && (await ask(`select id from information_schema.processlist where id = ${threadId}`));
    if (others && String(others)) throw new Error('The server has given this id to another session.');
    await ask(`kill query ${threadId}`);
  } finally {
    clearTimeout(giveUp);
    side.end(() => {});
  }
}
