/** Deals the rows of an insert out to its statements. */

import { plainValues } from '../../model/before-hooks.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { givenNames, uniqueKeysOf } from '../columns.js';
import { givenKeyText } from '../keyed-rows.js';
import { Batch } from './batch.js';
import type { Admitted, Inserter } from './inserter.js';
import type { Reaction } from './upsert.js';

/** The rows that an emulated replace deletes with one statement. */
const MAX_REPLACED = 500;

/** One statement. */
export interface InsertStatement {
  readonly batch: Batch;
  readonly reaction: Reaction | undefined;
  /** The rows as they were admitted, where other statements need their keys. */
  readonly rows: PlainRow[];
}

export class Splitter {
  /** The statement that is being filled. */
  open: InsertStatement | undefined;
  private maxRows = 0;
  private columnSet = '';
  private keys: Set<string> | undefined;
  /** The keys that no two rows of one statement may share: PostgreSQL will not write a row twice. */
  private readonly exclusive: readonly (readonly string[])[];

  constructor(
    private readonly inserter: Inserter,
    private readonly maxValues: number,
    private readonly maxBytes: number,
  ) {
    const { upsert, table, emulatesReplace } = inserter;
    this.exclusive = emulatesReplace ? uniqueKeysOf(table) : upsert ? [upsert.key.map(({ name }) => name)] : [];
  }

  private keysOf(given: PlainRow): string[] {
    const { params, table } = this.inserter;
    const row = params ? plainValues(given, params) : given;
    return this.exclusive.flatMap((names, i) => {
      const key = names.map((name) => row[name] ?? null);
      return key.includes(null) ? [] : i + givenKeyText(table, names, key);
    });
  }

  /** Gives the statement that was open, if the row does not fit in it. */
  add({ row, given, updates }: Admitted): InsertStatement | undefined {
    const { inserter, open } = this;
    const update = inserter.upsert?.update;
    const listed = Array.isArray(update) ? update.filter((name) => row[name] !== undefined) : undefined;
    const names = update === 'all' ? givenNames(given) : listed;
    // A row updates only what it gives, so one that gives other columns needs another statement.
    const columnSet = names ? JSON.stringify(names.toSorted()) : '';
    const keys = this.exclusive.length > 0 ? this.keysOf(row) : undefined;
    const fits =
      open !== undefined &&
      open.batch.rows.length < this.maxRows &&
      open.batch.values < this.maxValues &&
      columnSet === this.columnSet &&
      !keys?.some((key) => this.keys?.has(key)) &&
      open.batch.tryAdd(row, this.maxBytes);
    const part = fits ? open : this.start(row, inserter.reactionTo(names ?? [], updates));
    this.columnSet = columnSet;
    if (keys) for (const key of keys) this.keys?.add(key);
    if (inserter.emulatesReplace || inserter.infersIds) part.rows.push(row);
    return fits ? undefined : open;
  }

  private start(row: PlainRow, reaction: Reaction | undefined): InsertStatement {
    const { inserter } = this;
    const batch = new Batch(inserter.scope.context, inserter.table);
    batch.add(row);
    this.maxRows = inserter.goesRowByRow(reaction) ? 1 : inserter.emulatesReplace ? MAX_REPLACED : Infinity;
    this.keys = this.exclusive.length > 0 ? new Set() : undefined;
    this.open = { batch, reaction, rows: [] };
    return this.open;
  }
}
