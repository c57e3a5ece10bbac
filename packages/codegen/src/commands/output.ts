/** The two generated files. */

import { join } from 'node:path';
import { FORMAT } from '@sqlgen/core';
import { readText, shownPath } from '@sqlgen/migrate';
import { isSameCode } from '../check/same-code.js';
import { formatOf, isUntouched } from '../emit/checksum.js';
import { emitSchema } from '../emit/emit-schema.js';
import type { Snapshot } from '../snapshot/snapshot.js';
import { NewerFormat, parseSnapshot, printSnapshot } from '../snapshot/snapshot-file.js';

export const codePath = (out: string): string => join(out, 'schema.ts');
export const snapshotPath = (out: string): string => join(out, 'schema.json');

export function readSavedSnapshot(out: string): Snapshot | undefined {
  const text = readText(snapshotPath(out));
  return text === undefined ? undefined : parseSnapshot(text, shownPath(snapshotPath(out)));
}

/** A file in another code page is one more edit, which the comparison finds. */
export function readSavedCode(out: string): string | undefined {
  const text = readText(codePath(out), /^/);
  const format = formatOf(text ?? '') ?? FORMAT;
  if (format > FORMAT) throw new NewerFormat(shownPath(codePath(out)), format);
  return text;
}

/** Loads the compiler only for a file that is not byte for byte as it was written. */
export async function isCodeOf(code: string, snapshot: Snapshot): Promise<boolean> {
  return isUntouched(code, printSnapshot(snapshot)) || isSameCode(code, await emitSchema(snapshot));
}
