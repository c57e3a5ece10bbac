import type { EventEmitter } from 'node:events';
import type { Address, Source } from './connection.js';
import type { ServerConnection, ServerSource } from './server-connection.js';
import { turnsOn } from './turns.js';

/** The user's own connection to a server. `driver` is the driver's object, and `given` the form they gave it in. */
export function singleSource(
  connection: ServerConnection<EventEmitter>,
  driver: object,
  given: object,
  address: Address,
  explain: Source['explain'],
  { pooler, prepare }: Pick<ServerSource, 'pooler' | 'prepare'>,
): ServerSource {
  const turns = turnsOn(driver);
  const self: ServerSource = {
    address,
    single: true,
    borrowed: true,
    pooler,
    prepare,
    explain,
    ready: () => false,
    async acquire() {
      await turns.take();
      return connection.lease(self, () => turns.pass());
    },
    native: async () => given,
    close: async () => {},
  };
  return self;
}
