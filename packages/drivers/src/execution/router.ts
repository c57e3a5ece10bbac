/** Chooses the server for each connection: replicas in turn for plain reads, else the node that worked last. */

import { ConnectionError, type DialectName } from '@sqlgen/core';
import { avoid, type Connection, control, labelOf, type Source } from '../connections/connection.js';
import { connectFailure } from './failures.js';
import { type Limit, waitFor } from './limit.js';
import type { Settings } from './send.js';
import { WaitingLine } from './waiting-line.js';

const rotated = <T>(items: readonly T[], first: number) => [...items.slice(first), ...items.slice(0, first)];

export class Router {
  readonly sources: readonly Source[];
  /** The node that takes writes. Staying on one spares a cluster conflicts between nodes. */
  primary: Source;
  readonly #nodes: readonly Source[];
  readonly #replicas: readonly Source[];
  readonly #settings: Settings;
  readonly #dialect: DialectName | undefined;
  readonly #lines: ReadonlyMap<Source, WaitingLine>;
  #reads = 0;

  constructor(nodes: readonly Source[], replicas: readonly Source[], settings: Settings, dialect?: DialectName) {
    this.sources = [...nodes, ...replicas];
    this.#lines = new Map(this.sources.map((source) => [source, new WaitingLine(source)]));
    this.primary = nodes[0] as Source;
    this.#nodes = nodes;
    this.#replicas = replicas;
    this.#settings = settings;
    this.#dialect = dialect;
  }

  acquire(fromReplica: boolean, limit: Limit | undefined): Promise<Connection> {
    return this.sources.length === 1 ? this.#take(this.primary, limit) : this.#choose(fromReplica, limit);
  }

  async #choose(fromReplica: boolean, limit: Limit | undefined): Promise<Connection> {
    const nodes = rotated(this.#nodes, this.#nodes.indexOf(this.primary));
    const now = Date.now();
    const isAvoided = (source: Source) => Number((source.avoidUntil ?? 0) > now);
    const healthy = fromReplica ? this.#replicas.filter((source) => !isAvoided(source)) : [];
    const order = new Set([
      ...rotated(healthy, fromReplica ? this.#reads++ % healthy.length : 0),
      ...nodes.sort((a, b) => isAvoided(a) - isAvoided(b)),
      ...(fromReplica ? this.#replicas : []),
    ]);
    let first: unknown;
    for (const source of order) {
      try {
        const connection = await this.#take(source, limit);
        if (nodes.includes(source)) this.primary = source;
        return connection;
      } catch (error) {
        if (!(error instanceof ConnectionError)) throw error;
        avoid(source);
        first ??= error;
      }
    }
    throw first;
  }

  #isUnfit({ source, writable }: Connection): boolean {
    if (source.accepts) return source.accepts === (writable ? 'standby' : 'primary');
    return !(writable || this.#settings.readOnly) && this.#nodes.length > 1 && this.#nodes.includes(source);
  }

  async #take(source: Source, limit: Limit | undefined): Promise<Connection> {
    limit?.check();
    try {
      const connection = await (source.ready() && !limit ? source.acquire() : this.#wait(source, limit));
      const isUnfit = this.#isUnfit(connection);
      if (!isUnfit && connection.dialect === (this.#dialect ?? connection.dialect)) return connection;
      // A standby may have been promoted by the next time, which only a new session finds out.
      if (isUnfit && !source.single) connection.destroy();
      await connection.release();
      throw new ConnectionError(
        isUnfit
          ? `The node ${labelOf(source.address)} is ${connection.writable ? 'not a standby, which target_session_attrs asks for' : 'read-only'}.`
          : `The schema was pulled from ${this.#dialect}, but ${labelOf(source.address)} runs ${connection.dialect}. Run sqlgen pull against it.`,
      );
    } catch (cause) {
      const failure = connectFailure(cause as Error, source);
      this.#settings.observe?.(control('connect'), source)(failure);
      throw failure;
    }
  }

  async #wait(source: Source, limit: Limit | undefined): Promise<Connection> {
    const { acquireTimeout } = this.#settings;
    const { coming, leave } = (this.#lines.get(source) as WaitingLine).join();
    try {
      const came = await waitFor(coming, (late) => late.release(), acquireTimeout, limit);
      if (came) return came.value;
    } finally {
      leave();
    }
    throw new ConnectionError(
      `Timed out after ${acquireTimeout} ms waiting for a connection to ${labelOf(source.address)}. End open transactions and streams, or raise poolSize or acquireTimeout.`,
    );
  }
}
