/** What a URL asks of TLS. Tools have many words for it, and where a URL holds several, the strictest counts. */

import { readFileSync } from 'node:fs';
import { misconfigured } from './checks.js';
import type { ServerConfig } from './options.js';
import { plain, type UrlParameters } from './url-parameters.js';

/** `ON` asks for TLS and does not say how strictly, which is in full unless another parameter does say. */
const [OFF, ON, ENCRYPT, VERIFY_CA, VERIFY_FULL] = [0, 1, 2, 3, 4];

const words = [
  /^(false|0|disabled?)$/,
  /^(true|1)$/,
  /^(required?|prefer(red)?|allow|noverify|skipverify|acceptinvalidcerts|\{"rejectunauthorized":false\})$/,
  /^verifyca$/,
  /^(strict|verify(full|identity)|\{"rejectunauthorized":true\})$/,
];

function unclear(): never {
  return misconfigured(
    "The URL's TLS settings are unclear. Use one sslmode: disable, require, verify-ca or verify-full.",
  );
}

function levelOf(word: string): number {
  const level = words.findIndex((pattern) => pattern.test(plain(word)));
  return level < 0 ? unclear() : level;
}

function readPem(path: string | undefined): string | undefined {
  try {
    return path === undefined ? undefined : readFileSync(path, 'utf8');
  } catch {
    return misconfigured(`Cannot read the TLS file ${JSON.stringify(path)}.`);
  }
}

export function sslOf(parameters: UrlParameters, needsTls: boolean): ServerConfig['ssl'] {
  const root = parameters.take('sslrootcert', 'sslca');
  const ca = readPem(root === 'system' ? undefined : root);
  const [cert, key] = ['sslcert', 'sslkey'].map((name) => readPem(parameters.take(name)));
  const files = { ca, cert, key, passphrase: parameters.take('sslpassword') };
  const modes = parameters.all('sslmode').map(levelOf);
  const flags = parameters.all('ssl', 'tls', 'useSSL').map(levelOf);
  const accepts = parameters.all('sslaccept').map(levelOf);
  const demands = [
    root === 'system' && VERIFY_FULL,
    parameters.flag('ssl_verify_identity') && VERIFY_FULL,
    parameters.flag('ssl_verify_cert', 'verifyServerCertificate') && VERIFY_CA,
    parameters.flag('requireSSL') && ON,
    needsTls && !(ca || cert || key) && modes.length + flags.length === 0 && ENCRYPT,
  ].filter((level) => typeof level === 'number');
  // sslmode overrules an `ssl=false`. Accepting any certificate asks for nothing where TLS is off.
  const asked = [...modes, ...flags.filter((level) => level !== OFF || modes.length === 0), ...demands];
  asked.push(
    ...accepts.filter((level) => (level === OFF ? asked.length === 0 : level !== ENCRYPT || !asked.includes(OFF))),
  );
  if (asked.length === 0) return ca || cert || key ? files : undefined;
  const level = Math.max(...asked);
  if (asked.includes(OFF)) return level === OFF && !(ca || cert || needsTls) ? false : unclear();
  // As in the engines' own clients, this checks the certificate only when given a CA. It never falls back to plain text.
  if (level === ENCRYPT) return { ...files, rejectUnauthorized: ca !== undefined, verifyIdentity: false };
  // Prisma's `sslcert` is the server's certificate. A client's would come with a key.
  const trusted = accepts.length > 0 && !ca && !key ? { ca: cert } : files;
  return level === VERIFY_CA ? { ...trusted, verifyIdentity: false } : trusted;
}
