import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chown, writeFile } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ConnectionError } from '@sqlgen/core';
import {
  DEFAULT_TIMEOUT,
  type ServerDialect,
  type StartOptions,
  type ThrowawayDatabase,
  throwaway,
} from '../throwaway/database.js';
import { findServer } from './binaries.js';
import { mariadb, mysql } from './mysql.js';
import { postgres } from './postgres.js';
import { type Account, type GuardedProcess, spawnGuarded } from './process.js';
import type { Command, Recipe, Site } from './recipe.js';
import { createScratch } from './scratch.js';

const RECIPES: Readonly<Record<ServerDialect, Recipe>> = { mysql, mariadb, postgres };

const NOBODY: Account = { uid: 65534, gid: 65534 };
const PORT_ATTEMPTS = 3;

export interface LocalOptions extends Pick<StartOptions, 'binary' | 'timeout'> {
  /** Arguments for the server, after sqlgen's own, so they win. */
  readonly args?: readonly string[] | undefined;
}

/** What sqlgen's own fault tests need beyond a throwaway database. Not public. */
export interface LocalServer extends ThrowawayDatabase {
  readonly port: number;
  /** Holds the data, the socket and `server.log`. */
  readonly folder: string;
  /** Ends the server as a crash would, and keeps its data. */
  kill(): Promise<void>;
  /** Kills the server if it runs, then starts it on the same port and data; with `args` in place of the first ones. */
  restart(args?: readonly string[]): Promise<void>;
}

export async function startLocalServer(dialect: ServerDialect, options: LocalOptions = {}): Promise<LocalServer> {
  const recipe = RECIPES[dialect];
  const { binary, version } = await findServer(recipe, options.binary);
  const scratch = await createScratch(dialect);
  const site: Site = { binary, version, folder: scratch.path, password: randomBytes(12).toString('hex') };
  const account = recipe.refusesRoot && process.getuid?.() === 0 ? NOBODY : undefined;
  const timeout = options.timeout ?? DEFAULT_TIMEOUT;
  let running: GuardedProcess | undefined;

  async function runUntil(command: Command, done: (started: GuardedProcess) => boolean): Promise<void> {
    const started = spawnGuarded(command, scratch, recipe.killSignal, account);
    running = started;
    const deadline = Date.now() + timeout;
    while (!done(started)) {
      const exited = started.succeeded() !== undefined;
      if (exited || Date.now() > deadline) {
        const what = exited ? 'did not start' : `was not ready in ${timeout} ms; raise the timeout option`;
        const log = endOf(started.log().replaceAll(site.password, '***'));
        throw new ConnectionError(`${recipe.title} ${what}. Its log ends:\n${log}`);
      }
      await sleep(20);
    }
  }

  // The log, not a connection, tells that it is ready: whatever answers on the port might be another server.
  const serve = (port: number, args: readonly string[] = options.args ?? []) =>
    runUntil({ file: binary, args: [...recipe.serveArgs(site, port), ...args] }, (server) =>
      recipe.ready.test(server.log()),
    );
  const kill = async () => running?.kill();
  const dispose = async () => {
    await kill();
    await scratch.remove();
  };

  try {
    for (const [name, text] of Object.entries(recipe.files(site))) await writeFile(join(site.folder, name), text);
    if (account) {
      for (const name of ['.', ...Object.keys(recipe.files(site))]) {
        await chown(join(site.folder, name), account.uid, account.gid);
      }
    }
    await runUntil(recipe.initialize(site), (installer) => installer.succeeded() === true);
    const port = await onFreePort(serve);
    return {
      ...throwaway(recipe.url(site, port), dispose),
      port,
      folder: site.folder,
      kill,
      async restart(args) {
        await kill();
        await serve(port, args);
      },
    };
  } catch (error) {
    await dispose();
    throw error;
  }
}

/** Another process can take a port between the look and the server's bind, so a clash is tried again. */
async function onFreePort(listen: (port: number) => Promise<void>): Promise<number> {
  for (let attempt = 1; ; attempt++) {
    const probe = createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    const { port } = probe.address() as AddressInfo;
    await once(probe.close(), 'close');
    try {
      await listen(port);
      return port;
    } catch (error) {
      if (attempt === PORT_ATTEMPTS || !/already in use/i.test(String(error))) throw error;
    }
  }
}

/** After an error, MySQL writes dozens of notes on its shutdown. */
function endOf(log: string): string {
  const lines = log.trim().split('\n');
  return lines
    .filter((line) => !line.includes('[Note]'))
    .slice(-15)
    .join('\n');
}
