/** Holds the files against the history. */

import { shownPath } from '../files/read-text.js';
import { NO_STATEMENTS } from '../folder/checksums.js';
import type { MigrationFile } from '../folder/migration-folder.js';
import { isRepeatable } from '../layout/flyway-order.js';
import { inNaturalOrder } from '../layout/natural-order.js';
import { MigrationError } from '../scripts/migration-error.js';
import type { HistoryRow } from './history.js';

/**
 * - `partial` stopped at a known statement, and can go on from there.
 * - `unknown` stopped during a statement that may or may not have taken effect.
 */
export type MigrationState = 'applied' | 'pending' | 'partial' | 'unknown' | 'edited' | 'missing' | 'out-of-order';

export interface Entry {
  readonly name: string;
  readonly state: MigrationState;
  readonly file: MigrationFile | undefined;
  readonly row: HistoryRow | undefined;
  /** What is wrong, and the way on. */
  readonly problem?: string | undefined;
  /** Of a `missing` one: whether a new file has the same text. */
  readonly isRenamed?: boolean;
}

/** What the user has allowed on purpose. */
export interface Allowances {
  /** Accepts applied files that were edited, and records their new checksums. They are not run again. */
  readonly allowEdited?: boolean | undefined;
  /** Goes on although the history has migrations that the folder lacks, as when an older release starts. */
  readonly allowMissing?: boolean | undefined;
  /** Applies a new file even if a later one is applied already. */
  readonly allowOutOfOrder?: boolean | undefined;
}

export const DECIDE =
  'Look at the database, then run sqlgen migrate resolve with --applied if it took effect, or with --not-applied to have it run again.';

export const FORGET = 'To start the file again, undo by hand what it did and run sqlgen migrate resolve --forget.';

function unfinished(row: HistoryRow, file: MigrationFile | undefined): Pick<Entry, 'state' | 'problem'> {
  const { line, running } = row.progress ?? {};
  const place = `${file ? shownPath((row.state === 'reverting' && file.downPath) || file.path) : row.name}${line ? `:${line}` : ''}`;
  if (running) {
    const what = running === 'rest' ? 'the rest of this migration' : 'this statement';
    return {
      state: 'unknown',
      problem: `${place}: a runner stopped here, and whether ${what} took effect is unknown. ${DECIDE}`,
    };
  }
  const [done, command] = row.state === 'reverting' ? ['reverted', 'down'] : ['applied', 'up'];
  const way = file
    ? `Mend it, and run sqlgen migrate ${command} to go on from there.`
    : `Its file is missing: restore it. ${FORGET}`;
  return { state: 'partial', problem: `${place}: this migration is partly ${done}. ${way}` };
}

/** One entry for each file and each row: first the rows that have no file, and then the files in order. */
export function compare(files: readonly MigrationFile[], rows: readonly HistoryRow[]): Entry[] {
  const rowsByName = new Map(rows.map((row) => [row.name, row]));
  const names = new Set(files.map(({ name }) => name));
  const fileless = rows.filter(({ name }) => !names.has(name));
  const lastApplied = files.findLastIndex(({ name, isRepeatable }) => !isRepeatable && rowsByName.has(name));
  const lastFileless = inNaturalOrder(fileless.map(({ name }) => name).filter((name) => !isRepeatable(name))).at(-1);

  function ofRow(row: HistoryRow): Pick<Entry, 'state' | 'problem' | 'isRenamed'> {
    if (row.progress) return unfinished(row, undefined);
    const isTwin = ({ name, checksum }: MigrationFile) => checksum === row.checksum && !rowsByName.has(name);
    const twin = isRepeatable(row.name) ? undefined : files.find(isTwin);
    const problem = twin
      ? `${row.name} is applied, and seems to have been renamed to ${shownPath(twin.path)}, which would run again. Give the file its old name back. If it is meant to run again, add a comment to it and use --allow-missing.`
      : `${row.name} is applied, but its file is missing. Restore it, or go on without it with --allow-missing.`;
    return { state: 'missing', problem, isRenamed: !!twin };
  }

  function ofFile(file: MigrationFile, at: number, row: HistoryRow | undefined): Pick<Entry, 'state' | 'problem'> {
    if (row?.progress) return unfinished(row, file);
    if (row?.checksum === file.checksum) return { state: 'applied' };
    if (file.isRepeatable) return { state: 'pending' };
    const path = shownPath(file.path);
    if (row) {
      const way =
        row.upChecksum === NO_STATEMENTS
          ? 'It was empty then: to have it run, revert it with sqlgen migrate down first. Otherwise'
          : 'Restore it and put the change in a new migration, or';
      const problem = `${path} was edited after it was applied. ${way} accept the edit without running it with --allow-edited.`;
      return { state: 'edited', problem };
    }
    const isBeforeFileless = lastFileless && inNaturalOrder([file.name, lastFileless])[0] === file.name;
    const later = at < lastApplied ? files[lastApplied]?.name : isBeforeFileless && lastFileless;
    if (!later) return { state: 'pending' };
    const problem = `${path} is new, but comes before ${later}, which is applied. Rename it so that it comes last, or apply it now with --allow-out-of-order.`;
    return { state: 'out-of-order', problem };
  }

  return [
    ...fileless.map((row) => ({ name: row.name, file: undefined, row, ...ofRow(row) })),
    ...files.map((file, at) => {
      const row = rowsByName.get(file.name);
      return { name: file.name, file, row, ...ofFile(file, at, row) };
    }),
  ];
}

const MAX_PROBLEMS = 5;

/** Throws one error for the entries, if there are any. */
export function refuse(entries: readonly Entry[]): void {
  const [first] = entries;
  if (!first) return;
  const more = entries.length - MAX_PROBLEMS;
  const problems = entries.slice(0, MAX_PROBLEMS).map(({ problem }) => problem);
  throw new MigrationError(
    [...problems, ...(more > 0 ? [`sqlgen migrate status lists ${more} more.`] : [])].join(' '),
    {
      file: first.file && shownPath(first.file.path),
      line: first.row?.progress?.line,
    },
  );
}

/** Whether the entry keeps `up` from starting. */
export function blocksUp({ state, file, row, isRenamed }: Entry, allowed: Allowances): boolean {
  if (state === 'partial') return !file || row?.state === 'reverting';
  if (state === 'edited') return !allowed.allowEdited;
  if (state === 'missing') return isRenamed || !allowed.allowMissing;
  return state === 'out-of-order' ? !allowed.allowOutOfOrder : state === 'unknown';
}
