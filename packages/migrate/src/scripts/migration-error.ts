import { SqlgenError } from '@sqlgen/core';
import { shownPath } from '../files/read-text.js';
import type { ScriptStatement } from './split-statements.js';

/** A migration failed, or the files and the history do not agree. The message says how to go on. */
export class MigrationError extends SqlgenError {
  override name = 'MigrationError';
  /** The path of the migration, from the working folder. */
  readonly file: string | undefined;
  readonly line: number | undefined;

  constructor(message: string, details: ErrorOptions & { file?: string | undefined; line?: number | undefined } = {}) {
    super(message, details);
    this.file = details.file;
    this.line = details.line;
  }
}

/** An engine's error as `file:line: message`, with any sentences of `advice` after it. */
export function failedAt(
  path: string,
  { text, line }: { readonly text: ScriptStatement['text']; readonly line: number | undefined },
  cause: Error,
  ...advice: (string | false | undefined)[]
): MigrationError {
  // MySQL counts lines from the start of the statement.
  const said = cause.message
    .replace(/ at line (\d+)$/, (all, within) => (text && line ? ` at line ${line + Number(within) - 1}` : all))
    .replace(/\s+/g, ' ');
  const hint = /[\u00a0\u200b]/.test(text)
    ? ' (it holds a no-break or zero-width space, which is not a space in SQL)'
    : '';
  const file = shownPath(path);
  const more = advice.filter(Boolean).join(' ');
  const problem = more ? `${(said + hint).replace(/(?<![.?])$/, '.')} ${more}` : said + hint;
  return new MigrationError(`${file}${line ? `:${line}` : ''}: ${problem}`, { cause, file, line });
}
