/** Flyway's `${name}`, which it replaces everywhere in a file, whatever the case of the name. */

import { SqlgenError } from '@sqlgen/core';
import { lineAt } from '../files/read-text.js';
import { blanked, type Span } from '../syntax/quoting.js';
import type { Syntax } from '../syntax/syntax.js';
import type { ScriptStatement } from './split-statements.js';

/** The text of each placeholder. `false` says that the files have none, whatever looks like one. */
export type Placeholders = Readonly<Record<string, string>> | false;

const placeholder = /\$\{([\w.:-]+)\}/g;

function valuesOf(given: Placeholders | undefined): Map<string, string> {
  return new Map(Object.entries(given || {}).map(([name, value]) => [name.toLowerCase(), value]));
}

export function withPlaceholders(text: string, given: Placeholders | undefined): string {
  const values = valuesOf(given);
  return values.size > 0
    ? text.replace(placeholder, (all, name: string) => values.get(name.toLowerCase()) ?? all)
    : text;
}

/** Refuses placeholders that were given no value, except inside the kinds of span that are `harmless`. */
export function refuseUnfilled(
  statements: readonly ScriptStatement[],
  syntax: Syntax,
  file: string,
  given: Placeholders | undefined,
  harmless: readonly Span['kind'][],
): void {
  if (given === false) return;
  const values = valuesOf(given);
  const names = new Set<string>();
  let first: number | undefined;
  for (const { text, line } of statements) {
    if (!text.includes('${')) continue;
    for (const { 0: all, 1: name = '', index } of blanked(text, syntax, 'comment', ...harmless).matchAll(placeholder)) {
      if (values.has(name.toLowerCase())) continue;
      first ??= line + lineAt(text, index) - 1;
      names.add(all);
    }
  }
  if (first === undefined) return;
  throw new SqlgenError(
    `${file}:${first}: no value is given for ${[...names].slice(0, 20).join(', ')}. Give each one under placeholders in the config, or set placeholders to false if this is plain text.`,
  );
}
