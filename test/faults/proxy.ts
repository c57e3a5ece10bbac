import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** Swaps the text of a short statement. Before it are its length, its number, COM_QUERY and, for MySQL 8, no attributes. */
function swapped(packet: Buffer, swaps: ReadonlyMap<string, string>): Buffer {
  const start = packet[5] === 0 ? 7 : 5;
  const text = swaps.get(packet.toString('latin1', start));
  if (!text) return packet;
  return Buffer.concat([Buffer.of(start - 4 + text.length), packet.subarray(1, start), Buffer.from(text)]);
}

/** Stands between a client and a server on loopback, and breaks the link at a chosen moment. */
export async function startProxy(serverUrl: string) {
  let target = new URL(serverUrl);
  const heard: Buffer[] = [];
  const sockets = new Set<Socket>();
  let trap: { pattern: RegExp; loses: 'request' | 'answer'; times: number } | undefined;
  let isSilent = false;
  let dropped = 0;
  const swaps = new Map<string, string>();
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: target.hostname, port: Number(target.port), noDelay: true });
    let losesAnswer = false;
    const cut = () => {
      for (const socket of [client, upstream]) sockets.delete(socket.destroy());
    };
    for (const socket of [client, upstream]) sockets.add(socket.on('error', cut).on('close', cut));
    client.on('data', (data) => {
      heard.push(data);
      if (trap?.pattern.test(data.toString('latin1')) && trap.times-- > 0) {
        if (trap.loses === 'request') return cut();
        losesAnswer = true;
      }
      if (isSilent) dropped++;
      else upstream.write(swapped(data, swaps));
    });
    upstream.on('data', (data) => (losesAnswer ? cut() : isSilent ? dropped++ : client.write(data)));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: Object.assign(new URL(serverUrl), { host: `127.0.0.1:${(server.address() as AddressInfo).port}` }).href,
    /** Cuts the connection on which `pattern` is sent: before the server has the request, or once it answers. */
    lose(loses: 'request' | 'answer', pattern: RegExp, times = 1) {
      trap = { pattern, loses, times };
    },
    /** Makes a MySQL server answer an unprepared statement with the error that another kind of server gives. */
    refuse(text: string, errno: number) {
      swaps.set(text, `signal sqlstate 'HY000' set mysql_errno = ${errno}`);
    },
    /** Sends new connections to another server and keeps the old ones, as a change of DNS does. */
    leadTo(url: string) {
      target = new URL(url);
    },
    /** What clients have sent since this was last asked. */
    heard: () => heard.splice(0),
    /** Passes nothing on and closes nothing, as a broken network does. */
    silence(on: boolean) {
      isSilent = on;
    },
    /** How many times the silence has swallowed something. */
    dropped: () => dropped,
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
}
