import { misconfigured } from './checks.js';

/** Each client, the entry that takes it, and members that no client before it has together. */
const clients = [
  ['PGlite', 'pglite', 'execProtocolRaw'],
  ['libSQL', 'libsql', 'executeMultiple'],
  ['mysql2', 'mysql', 'query execute'],
  ['D1', 'd1', 'prepare batch'],
  ['postgres.js', 'postgres-js', 'unsafe typed'],
  ['Neon over HTTP', 'neon', 'unsafe transaction query'],
  ['PlanetScale', 'planetscale', 'execute transaction config'],
  ['SQLite', 'sqlite', 'prepare exec'],
  ['pg', 'postgres', 'query connect'],
] as const;

/** Refuses a client that is known to belong to another entry than `own`. */
export function checkEntry(client: unknown, own?: string): void {
  const [name, entry] = clients.find(([, , marks]) => marks.split(' ').every((mark) => Object(client)[mark])) ?? [];
  if (entry && entry !== own) misconfigured(`This is a client of ${name}. Import connect from 'sqlgen/${entry}'.`);
}
