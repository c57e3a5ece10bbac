import { gunzipSync } from 'node:zlib';
import { SqlgenError } from '@sqlgen/core';
import { decode, lineAt, MAX_FILE_BYTES, notUtf8, readBytes, shownPath } from '../files/read-text.js';
import { isFlywayFile } from '../layout/flyway-order.js';
import { blanked } from '../syntax/quoting.js';
import type { Syntax } from '../syntax/syntax.js';
import { fromCodePage } from './code-pages.js';
import { type Placeholders, refuseUnfilled, withPlaceholders } from './placeholders.js';
import { type Section, sectionOf } from './sections.js';
import { type ScriptStatement, splitStatements } from './split-statements.js';

const notText: readonly (readonly [string, string])[] = [
  ['SQLite format 3\0', 'is a SQLite database. Give it to --url'],
  ['PGDMP', 'is an archive of pg_dump. Turn it into SQL with pg_restore --schema-only --file'],
  ['PK\x03\x04', 'is a zip file. Unpack it first'],
];

function bytesOf(path: string): Buffer {
  const bytes = readBytes(path);
  if (!bytes) throw new SqlgenError(`${shownPath(path)} does not exist.`);
  const start = bytes.toString('latin1', 0, 16);
  const problem = notText.find(([mark]) => start.startsWith(mark))?.[1];
  if (problem) throw new SqlgenError(`${shownPath(path)} ${problem}.`);
  try {
    return start.startsWith('\x1f\x8b') ? gunzipSync(bytes, { maxOutputLength: MAX_FILE_BYTES }) : bytes;
  } catch (cause) {
    throw new SqlgenError(`${shownPath(path)} is a damaged gzip file, or unpacks to more than 256 MiB.`, { cause });
  }
}

/** The first lines, where a dump says what wrote it. */
export const headOf = (path: string): string => decode(bytesOf(path).subarray(0, 4096), path).text;

export interface Script {
  readonly path: string;
  readonly syntax: Syntax;
  /** Lines end in `\n`, and there is no byte-order mark. */
  readonly text: string;
  /** Whether bytes that could not be read became U+FFFD. */
  readonly lossy: boolean;
  /** Whether it was read in a code page that it names. */
  readonly recoded: boolean;
}

export function readScript(path: string, syntax: Syntax): Script {
  let recoded = false;
  const decoded = decode(bytesOf(path), path, (bytes) => {
    const text = fromCodePage(bytes, syntax);
    recoded = text !== undefined;
    return text;
  });
  return { path, syntax, ...decoded, recoded };
}

export interface ReadOptions {
  /** The section to read: `up` by default. */
  readonly direction?: Section | undefined;
  readonly placeholders?: Placeholders | undefined;
  /** Leaves out statements that the caller has no use for, before anything can be wrong with them. */
  readonly skips?: (statement: ScriptStatement) => boolean;
  /** Whether only the tables matter, and not what strings hold. */
  readonly schemaOnly?: boolean;
}

function check({ path, syntax, lossy }: Script, { text, line, rows = '' }: ScriptStatement): void {
  const reason = syntax.refused.find(([pattern]) => pattern.test(text))?.[1];
  if (reason) throw new SqlgenError(`${shownPath(path)}:${line}: ${reason}.`);
  if (lossy && (text + rows).includes('\ufffd')) {
    const code = `${blanked(text, syntax, 'comment')}\n${rows}`;
    const at = code.indexOf('\ufffd');
    if (at >= 0) throw notUtf8(path, line + lineAt(code, at) - 1);
  }
  // SQLite would take it for the end of the text, and drop the rest without a word.
  if (text.includes('\0')) {
    throw new SqlgenError(`${shownPath(path)}:${line}: this statement holds a NUL character. Remove it.`);
  }
}

/** The statements of a file that are to be run. */
export function statementsOf(script: Script, options: ReadOptions = {}): ScriptStatement[] {
  const { path, syntax } = script;
  const { direction = 'up', placeholders, skips, schemaOnly } = options;
  const text = withPlaceholders(sectionOf(script.text, direction), placeholders);
  const statements = [...splitStatements(text, syntax, shownPath(path))].filter(
    (statement) => !syntax.skipped.some((pattern) => pattern.test(statement.text)) && !skips?.(statement),
  );
  for (const statement of statements) check(script, statement);
  // Only in Flyway's own files is `${name}` in quotes known to be a placeholder.
  const harmless = !isFlywayFile(path) ? (['string', 'name'] as const) : schemaOnly ? (['string'] as const) : [];
  refuseUnfilled(statements, syntax, shownPath(path), placeholders, harmless);
  return statements;
}
