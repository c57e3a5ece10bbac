import { existsSync } from 'node:fs';
import { SqlgenError } from '@sqlgen/core';
import { readText, shownPath } from '@sqlgen/migrate';
import type { Change } from '../check/change.js';
import { diffSnapshots } from '../check/diff.js';
import { type Options, resolveSettings, type Settings } from '../config/settings.js';
import { isGenerated } from '../emit/checksum.js';
import { loadCompiler } from '../emit/compiler.js';
import { emitSchema } from '../emit/emit-schema.js';
import { writeFiles } from '../files/write-files.js';
import { type Built, buildSnapshot } from '../snapshot/build-snapshot.js';
import { type Snapshot, storedOptions } from '../snapshot/snapshot.js';
import { NewerFormat, printSnapshot } from '../snapshot/snapshot-file.js';
import { codePath, isCodeOf, readSavedCode, readSavedSnapshot, snapshotPath } from './output.js';
import { readSource } from './read-source.js';

export interface PullResult extends Built {
  /** The folder of the two files. */
  readonly out: string;
  /** False where the files were already right, and were left alone. */
  readonly written: boolean;
  /** What differs from the earlier pull; `undefined` if there was none. */
  readonly changes: readonly Change[] | undefined;
}

/** A server that has not answered by then is at work, and the wait can be spent on loading ts-morph. */
const BUSY_AFTER_MS = 100;

async function readSnapshot(settings: Settings, saved: Snapshot | undefined, willEmit: boolean): Promise<Built> {
  const timer = willEmit ? setTimeout(loadCompiler, BUSY_AFTER_MS) : undefined;
  try {
    return buildSnapshot(await readSource(settings, saved?.dialect), settings.schema);
  } finally {
    clearTimeout(timer);
  }
}

/** A damaged snapshot is what a pull repairs, but one from a newer sqlgen must not be written over. */
export function usableSnapshot(out: string): Snapshot | undefined {
  try {
    return readSavedSnapshot(out);
  } catch (error) {
    if (error instanceof NewerFormat || !(error instanceof SqlgenError) || error.cause) throw error;
    return undefined;
  }
}

function refuseOthersFiles(out: string, code: string | undefined, saved: Snapshot | undefined): void {
  const refuse = (path: string) => {
    throw new SqlgenError(
      `${shownPath(path)} was not written by sqlgen. Move it, or choose another folder with --out.`,
    );
  };
  if (code?.trim() && !isGenerated(code)) refuse(codePath(out));
  if (saved || code?.trim() || !existsSync(snapshotPath(out))) return;
  if (!/^\s*$|"format":\s*\d+,\s*"dialect"/.test(readText(snapshotPath(out), /^/) ?? '')) refuse(snapshotPath(out));
}

function droppedOptions(saved: Snapshot | undefined, { schema }: Settings): string[] {
  const dropped = storedOptions.filter((key) => saved?.options?.[key] !== undefined && schema[key] === undefined);
  const shown = dropped.map((key) => `${key} ${[saved?.options?.[key]].flat().join(' ')}`).join(', ');
  return shown
    ? [`The earlier pull had ${shown}, and this one does not. To keep an option, put it in sqlgen.config.ts.`]
    : [];
}

export async function pullWith(settings: Settings): Promise<PullResult> {
  const { out } = settings;
  const [saved, code] = [usableSnapshot(out), readSavedCode(out)];
  refuseOthersFiles(out, code, saved);
  const { snapshot, warnings } = await readSnapshot(settings, saved, !saved || !code);
  const text = printSnapshot(snapshot);
  const isCurrent = saved && code && printSnapshot(saved) === text && (await isCodeOf(code, snapshot));
  if (!isCurrent) {
    settings.progress(`Writing ${snapshot.tables.length} tables`);
    // The snapshot goes last: after a kill between the two, `check` still reports the drift.
    writeFiles(out, { 'schema.ts': await emitSchema(snapshot), 'schema.json': text });
  }
  const changes = saved && diffSnapshots(saved, snapshot);
  return { snapshot, warnings: [...droppedOptions(saved, settings), ...warnings], out, written: !isCurrent, changes };
}

/**
 * Reads the database and writes `schema.ts` and `schema.json`, as `sqlgen pull` does.
 *
 * @example
 * import { pull } from 'sqlgen/codegen';
 * const { written, warnings } = await pull({ url: 'sqlite:shop.db', out: 'src/db' });
 */
export async function pull(options: Options = {}): Promise<PullResult> {
  return pullWith(await resolveSettings(options));
}

export interface Generated extends Built {
  /** The text of `schema.ts`. */
  readonly code: string;
  /** The text of `schema.json`. */
  readonly json: string;
}

/**
 * Gives what `pull` would write, and writes nothing, as `sqlgen pull --print` does.
 *
 * @example
 * import { generate } from 'sqlgen/codegen';
 * const { code } = await generate({ from: 'migrations', dialect: 'sqlite' });
 */
export async function generate(options: Options = {}): Promise<Generated> {
  const settings = await resolveSettings(options);
  const built = await readSnapshot(settings, settings.from && usableSnapshot(settings.out), true);
  return { ...built, code: await emitSchema(built.snapshot), json: printSnapshot(built.snapshot) };
}
