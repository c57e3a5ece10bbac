/** The one place where a user's file becomes text, however an editor or a shell saved it. */

import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { relative } from 'node:path';
import { SqlgenError } from '@sqlgen/core';

export const MAX_FILE_BYTES = 256 * 2 ** 20;

/** A path as messages show it: from the working folder, with forward slashes. */
export const shownPath = (path: string): string => relative(process.cwd(), path).replaceAll('\\', '/') || '.';

const causes: Record<string, string> = {
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EISDIR: 'it is a folder',
  EEXIST: 'a file stands where a folder is needed',
  ENOTDIR: 'a file stands where a folder is needed',
  ENOENT: 'it does not exist',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
};

export function fileError(verb: 'read' | 'write', path: string, cause: unknown): SqlgenError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new SqlgenError(`Cannot ${verb} ${shownPath(path)}: ${causes[code] ?? message}.`, { cause });
}

/** `undefined` where there is no such file. */
export function readBytes(path: string): Buffer | undefined {
  try {
    if (statSync(path).size <= MAX_FILE_BYTES) return readFileSync(path);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw fileError('read', path, error);
  }
  throw new SqlgenError(
    `${shownPath(path)} is larger than 256 MiB. If it is a dump, dump the schema without the data.`,
  );
}

/** Without a byte-order mark, the zero bytes of ASCII characters give a wide encoding away. */
function wideEncoding(bytes: Buffer): 'utf-16le' | 'utf-16be' | 'utf-32' | undefined {
  const start = bytes.subarray(0, 4).toString('hex');
  if (/^(fffe0000|0000feff|(?!00)..000000|000000(?!00)..)$/.test(start)) return 'utf-32';
  if (/^(fffe|(?!00)..00(?!00)..00)/.test(start)) return 'utf-16le';
  return /^(feff|00(?!00)..00(?!00)..)/.test(start) ? 'utf-16be' : undefined;
}

export interface Decoded {
  readonly text: string;
  /** Whether bytes that are not UTF-8 became U+FFFD. */
  readonly lossy: boolean;
}

/** Lines end in `\n`. `fromCodePage` is asked only about a file that is not Unicode, and may not know either. */
export function decode(bytes: Buffer, path: string, fromCodePage?: (bytes: Buffer) => string | undefined): Decoded {
  const wide = wideEncoding(bytes);
  if (wide === 'utf-32') throw new SqlgenError(`${shownPath(path)} is saved as UTF-32. Save it as UTF-8.`);
  const isUnicode = wide !== undefined || isUtf8(bytes);
  const raw = (isUnicode ? undefined : fromCodePage?.(bytes)) ?? new TextDecoder(wide ?? 'utf-8').decode(bytes);
  // Joined files have marks in the middle, and DOS tools end a file with Ctrl-Z.
  const text = raw.replace(raw.includes('\n') ? /\r\r?\n/g : /\r/g, '\n').replace(/^\ufeff+/gm, '');
  let end = text.length;
  while (text[end - 1] === '\x1a' || text[end - 1] === '\0') end--;
  return { text: text.slice(0, end), lossy: !isUnicode && raw.includes('\ufffd') };
}

export const lineAt = (text: string, offset: number): number => text.slice(0, offset).split('\n').length;

export const notUtf8 = (path: string, line: number): SqlgenError =>
  new SqlgenError(
    `${shownPath(path)}:${line}: this line is not UTF-8, and its code page cannot be told. Save the file as UTF-8.`,
  );

/** `undefined` where there is no such file. What `harmless` matches, such as a comment, may be in any code page. */
export function readText(path: string, harmless?: RegExp): string | undefined {
  const bytes = readBytes(path);
  if (!bytes) return undefined;
  const { text, lossy } = decode(bytes, path);
  const line = lossy ? text.split('\n').findIndex((each) => each.includes('\ufffd') && !harmless?.test(each)) : -1;
  if (line >= 0) throw notUtf8(path, line + 1);
  return text;
}
