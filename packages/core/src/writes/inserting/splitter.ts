/** Deals the rows of an insert out to its statements. */

import { asExpression } from '../../model/operands.js';
import { givenKey, uniqueKeysOf } from '../columns.js';
import { givenKeyText, keysPerStatement, valuesPerStatement } from '../keyed-rows.js';
import { Batch } from './batch.js';
import type { Inserter } from './inserter.js';
import { type Admitted, type Reaction, updatedBy } from './upsert.js';

/** One statement. */
export interface InsertStatement {
  readonly batch: Batch;
  readonly reaction: Reaction | undefined;
  /** Kept only where other statements need their keys, or they may have to be sent again. */
  readonly rows: Admitted[];
  /** Whether its rows update different columns. */
  isRagged: boolean;
}

export class Splitter {
  /** The statement that is being filled. */
  open: InsertStatement | undefined;
  private columns: readonly string[] = [];
  private keys: Set<string> | undefined;
  /** The keys that no two rows of one statement may share: PostgreSQL will not write a row twice. */
  private readonly exclusive: readonly (readonly string[])[];
  private readonly maxValues: number;

  /** Without `maxBytes`, it splits only where one SQL text cannot say it all. */
  constructor(
    private readonly inserter: Inserter,
    private readonly maxBytes = Infinity,
    private readonly maxRows = Infinity,
  ) {
    const { upsert, table, emulatesReplace, guardsUpdates, scope } = inserter;
    this.exclusive = emulatesReplace
      ? uniqueKeysOf(table)
      : upsert?.key.length
        ? [upsert.key.map(({ name }) => name)]
        : [];
    this.maxValues = maxBytes < Infinity ? valuesPerStatement(scope.context) : Infinity;
    if (guardsUpdates) this.maxRows = 1;
    // The delete before them lists each of their keys.
    else if (emulatesReplace)
      this.maxRows = Math.min(maxRows, keysPerStatement(scope.context, 2 * this.exclusive.flat().length));
  }

  /** Gives the statement that was open, if the row does not fit in it. */
  add(admitted: Admitted): InsertStatement | undefined {
    const { inserter, open, exclusive } = this;
    const { upsert, table, params } = inserter;
    const { row } = admitted;
    const keys =
      exclusive.length > 0
        ? exclusive.flatMap((names, i) => {
            const key = givenKey(row, names, params);
            // Any two keys that the engine works out may be equal.
            return key
              ? i + givenKeyText(table, names, key)
              : names.some((name) => asExpression(row[name]))
                ? `${i}`
                : [];
          })
        : undefined;
    const columns = upsert && updatedBy(upsert, admitted);
    const differs =
      !!columns && (columns.length !== this.columns.length || columns.some((name) => !this.columns.includes(name)));
    const isRagged = differs || !!open?.isRagged;
    // Each row's key then tells which columns it gave, and is listed again for each of them.
    const share = isRagged ? 1 + 3 * (upsert?.key.length ?? 0) : 1;
    const fits =
      open !== undefined &&
      open.batch.rows.length < this.maxRows &&
      !keys?.some((key) => this.keys?.has(key)) &&
      (!isRagged || this.canMix(open, keys)) &&
      open.batch.tryAdd(row, this.maxBytes / share, this.maxValues / share);
    const part = fits ? open : this.start(admitted, columns ?? []);
    part.isRagged = fits && isRagged;
    if (keys) for (const key of keys) this.keys?.add(key);
    if (inserter.conflict || inserter.readsBack) part.rows.push(admitted);
    return fits ? undefined : open;
  }

  /** Every row must give its key as plain values. */
  private canMix({ reaction, rows }: InsertStatement, keys: readonly string[] = []): boolean {
    const isKeyed = keys.length > 0 && keys[0] !== '0' && this.keys?.size === rows.length && !this.keys.has('0');
    return isKeyed && this.maxBytes < Infinity && !reaction?.sawValues;
  }

  private start({ row, updates }: Admitted, columns: readonly string[]): InsertStatement {
    const { inserter } = this;
    const batch = new Batch(inserter.scope.context, inserter.table);
    batch.add(row);
    this.columns = columns;
    this.keys = this.exclusive.length > 0 ? new Set() : undefined;
    this.open = { batch, reaction: inserter.reactionTo(columns, updates), rows: [], isRagged: false };
    return this.open;
  }
}
