/** Reads a file that is not Unicode in the encodings that its own statements name. */

import { isUtf8 } from 'node:buffer';
import type { Syntax } from '../syntax/syntax.js';

/** The engines' names that `TextDecoder` lacks, or takes for another encoding. */
const labels: Readonly<Record<string, string>> = {
  cp932: 'sjis',
  ujis: 'euc-jp',
  eucjpms: 'euc-jp',
  euckr: 'euc-kr',
  uhc: 'euc-kr',
  koi8r: 'koi8-r',
  koi8u: 'koi8-u',
  latin7: 'iso-8859-13',
  latin8: 'iso-8859-14',
  latin9: 'iso-8859-15',
  macroman: 'macintosh',
  tis620: 'tis-620',
  win866: 'cp866',
};

function decoderFor(name: string) {
  const label = labels[name] ?? name.replace(/^win(\d+)$/, 'windows-$1').replaceAll('_', '-');
  try {
    return label.startsWith('utf') ? undefined : new TextDecoder(label);
  } catch {
    return undefined;
  }
}

/**
 * `undefined` if the file names no code page. mysqldump writes rows in the one that it was asked for and tables in
 * UTF-8, so each part between two such statements is judged by itself.
 */
export function fromCodePage(bytes: Buffer, { encoding }: Syntax): string | undefined {
  const marks = encoding ? [...bytes.toString('latin1').matchAll(encoding)] : [];
  const decoders = marks.map(([, name = '']) => decoderFor(name.toLowerCase()));
  let decoder = decoders.find(Boolean);
  if (!decoder) return undefined;
  const starts = [0, ...marks.map(({ index }) => index)];
  const parts = starts.map((start, at) => {
    decoder = decoders[at - 1] ?? decoder;
    const part = bytes.subarray(start, starts[at + 1]);
    // Unless it streams, some versions of Node read windows-1252 as ISO 8859-1, which has no euro sign.
    return isUtf8(part) || !decoder ? part.toString() : decoder.decode(part, { stream: true }) + decoder.decode();
  });
  return parts.join('');
}
