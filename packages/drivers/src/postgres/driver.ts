/** The part of pg that sqlgen uses: its pool, and the way in that pg-cursor also takes, a query with a `submit`. */

import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { DatabaseError, type Statement } from '@sqlgen/core';

/** The protocol's messages. */
export interface Wire extends EventEmitter {
  readonly stream: Socket;
  connect(portOrPath: number | string, host?: string): void;
  requestSsl(): void;
  cancel(processId: number, secretKey: number): void;
  query(text: string): void;
  parse(message: { name: string; text: string }): void;
  bind(message: { portal: string; statement: string; values: readonly unknown[] }): void;
  describe(message: { type: 'P'; name: string }): void;
  execute(message: { portal: string; rows: number }): void;
  close(message: { type: 'S' | 'P'; name: string }): void;
  sendCopyFail(reason: string): void;
  sync(): void;
}

export interface DriverClient extends EventEmitter {
  readonly connection: Wire;
  readonly host: string;
  readonly port: number;
  readonly database?: string;
  readonly ssl: unknown;
  readonly sslNegotiation?: string;
  readonly pipeline?: boolean;
  readonly processID: number | null;
  readonly secretKey: number;
  query(submittable: object): unknown;
}

export interface DriverPool extends EventEmitter {
  readonly options: {
    readonly host?: string;
    readonly port?: number;
    readonly database?: string;
    readonly connectionString?: string;
    readonly max?: number;
  };
  readonly idleCount: number;
  readonly waitingCount: number;
  connect(
    callback: (error: Error | undefined, client: DriverClient, release: (discard: boolean) => void) => void,
  ): void;
  end(): Promise<void>;
}

export function wireValues({ values }: Statement): unknown[] {
  if (values.length > 65_535) throw new DatabaseError('too-large', 'A statement can bind at most 65,535 values.');
  return values.map((value) => {
    if (ArrayBuffer.isView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
    return value === null || value === undefined ? null : Object.is(value, -0) ? '-0' : String(value);
  });
}

/** What the server answers up to its next "ready for query". Values stay in their text form: no type parser sees them. */
export class Exchange {
  readonly rows: unknown[][] = [];
  columns: string[] | undefined;
  count = 0;
  tag = '';
  /** Whether the portal has more rows. */
  suspended = false;
  /** pg wraps this to apply a pool's `query_timeout`. */
  callback: (error: Error | null, answer?: Exchange) => void;
  /** Instrumentation of pg, such as OpenTelemetry's, ends its span only for a query that has a text. */
  readonly text: string;
  readonly write: (wire: Wire) => void;
  /** Takes the rows in place of `rows`. */
  readonly onRow: ((row: unknown[]) => void) | undefined;

  constructor(text: string, write: Exchange['write'], onRow: Exchange['onRow'], callback: Exchange['callback']) {
    this.text = text;
    this.onRow = onRow;
    this.write = write;
    this.callback = callback;
  }

  submit(wire: Wire): void {
    wire.stream.cork?.();
    this.write(wire);
    wire.stream.uncork?.();
  }

  handleRowDescription({ fields }: { fields: { name: string }[] }): void {
    this.columns = fields.map((field) => field.name);
  }

  handleDataRow({ fields }: { fields: unknown[] }): void {
    if (this.onRow) this.onRow(fields);
    else this.rows.push(fields);
  }

  handleCommandComplete({ text }: { text: string }): void {
    this.tag = text;
    this.count = Number(text.slice(text.lastIndexOf(' ') + 1)) || 0;
  }

  handlePortalSuspended(): void {
    this.suspended = true;
  }

  handleCopyInResponse(wire: Wire): void {
    wire.sendCopyFail('sqlgen sends no COPY data; use the native client');
    // The server ignored the first one while it was waiting for data.
    wire.sync();
  }

  handleError(error: Error): void {
    this.callback(error);
  }

  handleReadyForQuery(): void {
    this.callback(null, this);
  }

  handleEmptyQuery(): void {}
  handleCopyData(): void {}
}

/** A client in pipeline mode takes only its own class of query. That is safe here, with one exchange at a time. */
export function submit(client: DriverClient, exchange: Exchange): void {
  if (!client.pipeline) return void client.query(exchange);
  const { Query } = client.constructor as unknown as { Query: { prototype: object } };
  const disguised = new Proxy(exchange, {
    getPrototypeOf: () => Query.prototype,
    get(target, name) {
      const value = name === 'rows' ? undefined : Reflect.get(target, name);
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });
  client.query(disguised);
}

/** Asks the server, over a connection of its own, to stop what `client` is running. It hangs up once it has. */
export function requestCancel(client: DriverClient): Promise<void> {
  const { host, port, ssl, sslNegotiation } = client;
  const wire = new (client.connection.constructor as new (config: object) => Wire)({ ssl, sslNegotiation });
  return new Promise<void>((resolve, reject) => {
    let isSent = false;
    const giveUp = setTimeout(() => wire.stream.destroy(new Error('The server did not answer.')), 2000);
    const send = () => {
      wire.cancel(client.processID as number, client.secretKey);
      isSent = true;
    };
    const end = (error?: NodeJS.ErrnoException) => {
      clearTimeout(giveUp);
      wire.stream.destroy();
      if (isSent && (!error || error.code === 'ECONNRESET')) resolve();
      else reject(error);
    };
    wire.on('error', end).on('end', end).on('sslconnect', send);
    wire.on('connect', () => (ssl ? sslNegotiation === 'direct' || wire.requestSsl() : send()));
    if (host.startsWith('/')) wire.connect(`${host}/.s.PGSQL.${port}`);
    else wire.connect(port, host);
  });
}
