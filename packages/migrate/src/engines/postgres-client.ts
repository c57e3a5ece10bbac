/** What the runner uses of pg's client. */

import type { Rows } from './session.js';

interface Wire {
  query(text: string): void;
  sendCopyFromChunk(chunk: Buffer): void;
  endCopyFrom(): void;
}

export interface Client {
  readonly processID: number;
  readonly connection: {
    prependListener(event: 'readyForQuery', listener: (message: { status: string }) => void): unknown;
  };
  query(query: string | object): Promise<{ rows: Rows }>;
  on(event: 'error', listener: () => void): unknown;
  release(destroy: boolean): void;
}

export const postgresLiteral = (text: string): string => `e'${text.replace(/['\\]/g, '$&$&')}'`;

const asText = { getTypeParser: () => String };

export async function rowsOf(client: Client, text: string): Promise<Rows> {
  return (await client.query({ text, rowMode: 'array', types: asText })).rows;
}

/** Runs COPY FROM STDIN. pg hands the server's messages to any object that has `submit`. */
export function copyIn(client: Client, text: string, rows: string): Promise<void> {
  return new Promise((resolve, reject) => {
    void client.query({
      submit: (wire: Wire) => wire.query(text),
      handleCopyInResponse(wire: Wire) {
        if (rows) wire.sendCopyFromChunk(Buffer.from(rows));
        wire.endCopyFrom();
      },
      handleCommandComplete() {},
      handleError: reject,
      handleReadyForQuery: () => resolve(),
    });
  });
}
