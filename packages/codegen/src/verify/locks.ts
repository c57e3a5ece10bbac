/** Watches the statements of the new migrations while they are applied. */

import type { DialectName } from '@sqlgen/core';
import { blanked, isModulePath, optsOutOfTransaction, readScript, shownPath, syntaxes } from '@sqlgen/migrate';
import { blocksOf, isQuery } from '../sql-text/blocks.js';
import { labelOf } from '../sql-text/names.js';
import { tokensOf } from '../sql-text/tokens.js';
import type { ApplyOptions, Step } from '../throwaway/apply-scripts.js';
import type { Blocking } from './engines/engine.js';
import { verifyEngines } from './engines/engines.js';
import { unservedIn } from './scans.js';
import type { ExaminedSchema } from './schemas.js';
import type { LockFinding, StatementFinding } from './verdict.js';

const IN_BATCHES = 'Work through the rows in batches by their primary key, outside the migration.';
const LATER = 'Move this statement to a later migration, so that the lock of an earlier one is released first.';

export class LockWatch {
  /** By place, since a PostgreSQL file may be applied twice. */
  private readonly seen = new Map<string, { step: Step; blocked: Blocking[] | string }>();
  readonly options: Pick<ApplyOptions, 'around' | 'inTransaction'>;

  constructor(
    private readonly dialect: DialectName,
    private readonly newFiles: readonly string[],
  ) {
    const probe = verifyEngines[dialect].lockProbe();
    this.options = {
      around: async (step, run) => {
        if (!newFiles.includes(step.path)) return await run();
        return this.seen.set(`${step.path}:${step.line}:${step.text}`, { step, blocked: await probe(step, run) });
      },
      inTransaction: (path) =>
        !newFiles.includes(path) || !optsOutOfTransaction(readScript(path, syntaxes[dialect]).text, 'up'),
    };
  }

  /**
   * An update or delete holds the rows that it passes until it commits, and on MySQL so does an insert those that it
   * reads. An empty table cannot show that.
   */
  private rowLocks(text: string, old: ExaminedSchema, now: ExaminedSchema): Blocking[] {
    const tokens = tokensOf(text, this.dialect);
    const blocks = isQuery(tokens) ? blocksOf(tokens) : [];
    const writes = blocks.flatMap((block) => block.writes);
    const inserted = writes.filter(({ action }) => action === 'insert').map(({ source }) => source);
    const locksReads = this.dialect.startsWith('m') && writes.length > 0;
    return blocks.flatMap((block) => {
      const scanned = unservedIn(block, now.tables, this.dialect, true).map(({ source }) => source);
      const held = block.sources.filter(
        (each) => !inserted.includes(each) && (locksReads || writes.some(({ source }) => source === each)),
      );
      return held.flatMap((source) => {
        const { table } = source;
        const isWhole = table && old.tables.find(table) && (scanned.includes(source) || !now.tables.find(table));
        return isWhole ? { table: labelOf(table), effect: 'scan' as const } : [];
      });
    });
  }

  findings(old: ExaminedSchema, now: ExaminedSchema): { locks: LockFinding[]; unchecked: StatementFinding[] } {
    const locks: LockFinding[] = [];
    const unchecked = this.newFiles.filter(isModulePath).map(
      (path): StatementFinding => ({
        file: shownPath(path),
        line: 1,
        table: null,
        message: 'The locks of a TypeScript migration are not watched.',
        sql: '',
      }),
    );
    for (const { step, blocked } of this.seen.values()) {
      const at = { file: shownPath(step.path), line: step.line };
      const sql = step.text;
      if (typeof blocked === 'string') {
        unchecked.push({ ...at, table: null, message: blocked, sql });
        continue;
      }
      const rows = this.rowLocks(sql, old, now);
      const code = blanked(sql, syntaxes[this.dialect], 'comment', 'string');
      for (const { table, effect, lockedEarlier } of new Map(
        [...rows, ...blocked].map((each) => [each.table, each]),
      ).values()) {
        const form = rows.length > 0 ? IN_BATCHES : verifyEngines[this.dialect].safeForm(code);
        const work = effect === 'rewrite' ? 'it is rewritten' : 'a whole table is read';
        const message = `Writes to ${table} wait while ${work}.`;
        locks.push({ ...at, table, effect, message, safeForm: form ?? (lockedEarlier ? LATER : null), sql });
      }
    }
    return { locks, unchecked };
  }
}
