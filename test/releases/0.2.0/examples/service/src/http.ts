import { createServer, type IncomingMessage, type Server } from 'node:http';
import { DatabaseError, InputError, ValueError } from 'sqlgen';

export interface Request {
  /** The number in the path, such as the 7 of `/tools/7`. */
  id: number;
  query: Record<string, string>;
  body: unknown;
}

/** Handlers by method and path, such as `GET /tools/:id`. One that gives `undefined` has found nothing. */
export type Routes = Record<string, (request: Request) => Promise<unknown>>;

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const MAX_BODY = 100_000;

async function readJson(request: IncomingMessage): Promise<unknown> {
  let text = '';
  for await (const chunk of request.setEncoding('utf8')) {
    text += chunk;
    if (text.length > MAX_BODY) throw new HttpError(413, 'The body is too large.');
  }
  try {
    return text ? JSON.parse(text) : {};
  } catch {
    throw new HttpError(400, 'The body is not JSON.');
  }
}

function failure(error: unknown): [status: number, body: unknown] {
  if (error instanceof HttpError) return [error.status, { error: error.message }];
  if (error instanceof InputError) return [422, { error: 'Some fields are wrong.', fields: error.issues }];
  if (error instanceof ValueError) return [400, { error: error.message }];
  if (error instanceof DatabaseError && error.kind === 'no-rows') return [404, { error: 'Not found.' }];
  console.error(error);
  return [500, { error: 'Something went wrong.' }];
}

async function answer(routes: Routes, request: IncomingMessage): Promise<[status: number, body: unknown]> {
  const url = new URL(request.url ?? '/', 'http://localhost');
  const handler = routes[`${request.method} ${url.pathname.replace(/\d+/, ':id')}`];
  const id = Number(/\d+/.exec(url.pathname));
  const result = await handler?.({ id, query: Object.fromEntries(url.searchParams), body: await readJson(request) });
  return result === undefined ? [404, { error: 'Not found.' }] : [200, result];
}

export function serve(routes: Routes): Server {
  return createServer(async (request, response) => {
    const [status, body] = await answer(routes, request).catch(failure);
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
}
