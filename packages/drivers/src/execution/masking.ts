/** Takes the values of a statement out of the server's message, and leaves the server's own words. */

import type { Statement } from '@sqlgen/core';
import { type Fault, shown } from '../connections/connection.js';

/** Values this long are not in a message by chance. */
const LONG = 16;

const textOf = (value: unknown) =>
  String(ArrayBuffer.isView(value) ? Buffer.from((value as Uint8Array).subarray(0, 500)) : (value ?? ''));

/** Where `value` counts as quoted by the message, rather than as one of its words, names or numbers. */
function placesOf(value: string, sql: string, isStandard: boolean | undefined): RegExp | undefined {
  const pattern = value.replace(/\W/g, '\\$&');
  const asWord = RegExp(`(?<!\\w)${pattern}(?!\\w)`, 'g');
  // A trigger may put a value anywhere. A short one is also a part of many words.
  if (!isStandard) return value.length > 5 ? RegExp(pattern, 'g') : asWord;
  // The error shows the statement's text in any case.
  if (sql.search(asWord) >= 0) return undefined;
  if (value.length >= LONG || (value.length > 3 && /[^a-z\s']/i.test(value))) return asWord;
  return RegExp(`(?<=(?<!\\w)['"])${pattern}(?=['"])|(?<=: )${pattern}$`, 'g');
}

export function withoutValues(message: string, statement: Statement, fault: Fault): string {
  const { quotesData, isStandard, ending = '' } = fault;
  let text = message.slice(0, message.length - ending.length);
  // Servers quote values cut short and with their own quotes unescaped, so all from the first quote to the last goes.
  // The apostrophe of "Can't" opens nothing.
  if (quotesData) text = text.replace(/(?!(?<=[a-z]n)'t )(['"])(.*['"]|.*)/s, '$1?$1');
  const found = new Set(statement.values.map(textOf).filter((value) => value.trim() && text.includes(value)));
  for (const value of [...found].sort((a, b) => b.length - a.length)) {
    const places = placesOf(value, shown(statement), isStandard);
    if (places) text = text.replace(places, '?');
  }
  return text + ending;
}
