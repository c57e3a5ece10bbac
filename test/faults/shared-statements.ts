import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

function message(type: string, ...parts: (string | Buffer)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const head = Buffer.from(`${type}....`);
  head.writeInt32BE(body.length + 4, 1);
  return Buffer.concat([head, body]);
}

/**
 * Does what PgBouncer 1.24 does by default, in front of an older one with a single backend: it prepares each text once
 * for all clients, and never closes it.
 */
export async function shareStatements(poolerUrl: string) {
  const { hostname, port } = new URL(poolerUrl);
  const byText = new Map<string, string>();
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: hostname, port: Number(port), noDelay: true });
    for (const socket of [client, upstream]) sockets.add(socket.on('error', () => {}));
    upstream.pipe(client).on('close', () => upstream.destroy());
    const byName = new Map<string, string>();
    function rewritten(whole: Buffer): Buffer {
      const [first = '', second = ''] = whole.toString('latin1', 5).split('\0');
      const type = whole.toString('latin1', 0, 1);
      if (type === 'B' && second) {
        return message('B', `${first}\0${byName.get(second)}`, whole.subarray(6 + first.length + second.length));
      }
      if (type !== 'P' || !first) return whole;
      const isKnown = byText.has(second);
      if (!isKnown) byText.set(second, `shared_${byText.size}`);
      byName.set(first, byText.get(second) as string);
      // An empty statement is answered as the real one would be.
      return isKnown
        ? message('P', '\0\0\0\0')
        : message('P', `${byText.get(second)}`, whole.subarray(5 + first.length));
    }
    let pending = Buffer.alloc(0);
    // The first message has no byte for its type.
    let typeSize = 0;
    client.on('data', (data) => {
      pending = Buffer.concat([pending, data]);
      while (pending.length >= typeSize + 4 && pending.length >= typeSize + pending.readInt32BE(typeSize)) {
        const whole = pending.subarray(0, typeSize + pending.readInt32BE(typeSize));
        upstream.write(typeSize ? rewritten(whole) : whole);
        pending = pending.subarray(whole.length);
        typeSize = 1;
      }
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: Object.assign(new URL(poolerUrl), { host: `127.0.0.1:${(server.address() as AddressInfo).port}` }).href,
    texts: () => [...byText.keys()],
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
}
