// Starts a server as an ordinary user, prints where it is, and never stops it. Ends when its input does.

import { startLocalServer } from '../../packages/drivers/src/testing/local/server.js';
import type { ServerDialect } from '../../packages/drivers/src/testing/throwaway/database.js';

if (process.getuid?.() === 0) {
  process.chdir('/');
  process.setgid?.(65534);
  process.setuid?.(65534);
}

const { folder, url } = await startLocalServer(process.argv[2] as ServerDialect);
console.log(JSON.stringify({ folder, url }));
process.stdin.resume();
