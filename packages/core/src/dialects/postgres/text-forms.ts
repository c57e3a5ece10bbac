/** PostgreSQL's text forms of arrays, bytes and instants. */

import type { ValueType } from '../../schema/definition.js';
import { fromHex, toHex } from '../../values/bytes.js';
import type { Codecs } from '../../values/codecs.js';
import { formatClock } from '../../values/datetime.js';
import { type Decode, misfit } from '../../values/decode.js';
import type { Encode } from '../../values/encode.js';
import { isBytes } from '../../values/realms.js';

const delimiterOf = ({ native }: ValueType) => (native === 'box' ? ';' : ',');

export function arrayText(elements: readonly unknown[], delimiter = ','): string {
  const text = (element: unknown) => (isBytes(element) ? `\\x${toHex(element)}` : String(element));
  return `{${elements.map((element) => (element === null ? 'NULL' : `"${text(element).replace(/["\\]/g, '\\$&')}"`)).join(delimiter)}}`;
}

const fix = "Read it with e.cast(column, 'text')";

function parseArray(text: string, delimiter: string): string[] {
  const elements: string[] = [];
  // Bounds, as in [0:1]={a,b}, come first where they are not the usual ones.
  let at = text.indexOf('{') + 1;
  if (text[at] === '{') misfit(`holds an array of several dimensions, which its type does not have. ${fix}`);
  while (at < text.length - 1) {
    let end = at;
    if (text[at] === '"') {
      for (end++; end < text.length && text[end] !== '"'; end++) if (text[end] === '\\') end++;
      elements.push(text.slice(at + 1, end++).replace(/\\(.)/gs, '$1'));
    } else {
      while (end < text.length - 1 && text[end] !== delimiter) end++;
      if (text.slice(at, end) === 'NULL') misfit(`holds an array with a NULL in it, which its type rules out. ${fix}`);
      elements.push(text.slice(at, end));
    }
    at = end + 1;
  }
  return elements;
}

export function decoder({ kind, element }: ValueType, codecs: Codecs): Decode | undefined {
  if (kind === 'binary') {
    return (raw) =>
      (raw as string).startsWith('\\x')
        ? fromHex((raw as string).slice(2))
        : misfit('came in the escape format. Set bytea_output to hex');
  }
  if (!element) return undefined;
  const decode = codecs.decoder(element);
  const delimiter = delimiterOf(element);
  return (raw) => parseArray(raw as string, delimiter).map((each) => decode(each));
}

export function encoder(type: ValueType, codecs: Codecs): Encode | undefined {
  if (type.element) {
    const convert = codecs.converter(type.element) ?? ((each) => each);
    const delimiter = delimiterOf(type.element);
    return (value) =>
      arrayText(
        (value as unknown[]).map((each) => convert(each)),
        delimiter,
      );
  }
  if (type.kind !== 'datetime') return undefined;
  if (type.mode) return type.native === 'timestamptz' ? String : undefined;
  // A TIMESTAMP ignores the offset and a TIMESTAMPTZ needs it, so this is right for both.
  const zone = codecs.zoneFor(type);
  return (value) => {
    const ahead = zone?.((value as Date).getTime()) ?? 0;
    return `${formatClock(value as Date, zone)}${ahead < 0 ? '-' : '+'}${formatClock(new Date(Math.abs(ahead))).slice(11)}`;
  };
}
