/** PGlite behind PostgreSQL's wire protocol on loopback, so that whatever takes a URL can use it. */

import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { Turns } from '../../connections/turns.js';
import { MissingEngineError, type ThrowawayDatabase, throwaway } from '../throwaway/database.js';

interface Pglite {
  execProtocolRaw(message: Uint8Array): Promise<Uint8Array>;
  close(): Promise<void>;
}

const PACKAGE = '@electric-sql/pglite';

/** PGlite can create only the extensions that it was started with. */
const EXTENSIONS =
  'btree_gin btree_gist citext cube earthdistance fuzzystrmatch hstore intarray isn ltree moddatetime pg_trgm pgcrypto tablefunc unaccent uuid_ossp';

const PROTOCOL_3 = 3;

/** It is the project's own, since sqlgen may be run by npx from elsewhere. */
function createPglite(): Promise<Pglite> {
  const load = createRequire(join(process.cwd(), 'package.json'));
  const optional = (name: string) => {
    try {
      load.resolve(name);
    } catch {
      return {};
    }
    return load(name);
  };
  const { PGlite } = optional(PACKAGE);
  if (!PGlite) throw new MissingEngineError(`PGlite is not installed. Run: npm install -D ${PACKAGE}`);
  const found = EXTENSIONS.split(' ').map((name) => [name, optional(`${PACKAGE}/contrib/${name}`)[name]]);
  return PGlite.create({ extensions: Object.fromEntries(found.filter(([, extension]) => extension)) });
}

function message(type: string, body: string): Buffer {
  const bytes = Buffer.from(`${type}\0\0\0\0${body}`);
  bytes.writeInt32BE(bytes.length - 1, 1);
  return bytes;
}

const typeOf = (each: Buffer) => String.fromCharCode(each[0] as number);

/** Takes whole messages off `bytes`. Those before the login have no byte for their type. */
function split(bytes: Buffer, lengthAt = 1): [messages: Buffer[], rest: Buffer] {
  const messages: Buffer[] = [];
  let at = 0;
  while (at + lengthAt + 4 <= bytes.length) {
    const end = at + lengthAt + Math.max(4, bytes.readInt32BE(at + lengthAt));
    if (end > bytes.length) break;
    messages.push(bytes.subarray(at, end));
    at = end;
  }
  return [messages, bytes.subarray(at)];
}

/** A process id of 0 tells sqlgen that the session is shared, so that it keeps nothing there beyond a transaction. */
const welcome = () => Buffer.concat([message('R', '\0\0\0\0'), message('K', '\0'.repeat(8)), message('Z', 'I')]);

/** A connection has the session from its first message until it is outside a transaction again. */
async function serve(socket: Socket, pglite: Pglite, turns: Turns, password: string, isLast: () => boolean) {
  let stage: 'greeting' | 'password' | 'queries' = 'greeting';
  let hasTurn = false;
  let rest: Buffer = Buffer.alloc(0);
  let unsent: Buffer[] = [];
  const exchange = async (request: Buffer, endsWithReady: boolean) => {
    if (!hasTurn) await turns.take();
    hasTurn = true;
    const [answers] = split(Buffer.from(await pglite.execProtocolRaw(request)));
    // After an error PGlite may say that it is ready before it is asked.
    const ready = endsWithReady ? answers.findLast((each) => typeOf(each) === 'Z') : undefined;
    hasTurn = !ready || typeOf(ready.subarray(5)) !== 'I';
    if (!hasTurn) turns.pass();
    return Buffer.concat(answers.filter((each) => each === ready || typeOf(each) !== 'Z'));
  };
  try {
    for await (const chunk of socket) {
      let messages: Buffer[];
      [messages, rest] = split(Buffer.concat([rest, chunk]), stage === 'greeting' ? 0 : 1);
      for (const each of messages) {
        if (stage === 'greeting') {
          // Anything else asks for encryption, or to cancel a statement.
          if (each.readInt16BE(4) === PROTOCOL_3) stage = 'password';
          else if (each.length > 8) return;
          socket.write(stage === 'password' ? message('R', '\0\0\0\x03') : 'N');
        } else if (stage === 'password') {
          if (!each.equals(message('p', `${password}\0`))) return;
          stage = 'queries';
          socket.write(welcome());
        } else if (typeOf(each) === 'X') return;
        else {
          unsent.push(each);
          if (!/[QSH]/.test(typeOf(each))) continue;
          socket.write(await exchange(Buffer.concat(unsent), typeOf(each) !== 'H'));
          unsent = [];
        }
      }
    }
  } finally {
    if (hasTurn) await exchange(Buffer.concat([message('S', ''), message('Q', 'rollback\0')]), true);
    if (stage === 'queries' && isLast()) await exchange(message('Q', 'discard all\0'), true);
  }
}

export async function startPglite(): Promise<ThrowawayDatabase> {
  const pglite = await createPglite();
  const password = randomBytes(16).toString('hex');
  const turns = new Turns();
  const open = new Map<Socket, Promise<unknown>>();
  const server = createServer({ noDelay: true }, (socket) => {
    const serving = serve(socket.unref(), pglite, turns, password, () => open.size === 1).catch(() => {});
    open.set(
      socket,
      serving.then(() => open.delete(socket.destroy())),
    );
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const { port } = server.address() as AddressInfo;
  return throwaway(`postgres://postgres:${password}@127.0.0.1:${port}/postgres`, async () => {
    server.close();
    for (const socket of open.keys()) socket.destroy();
    await Promise.all(open.values());
    await pglite.close();
  });
}
