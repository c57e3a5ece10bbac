import { refuse } from '../../errors/refuse.js';
import type { PlainRow } from '../../values/row-decoder.js';
import type { Outcome, Run } from '../run.js';
import type { Inserter } from './inserter.js';

/** What `children` gives. It brings the code that inserts it, so a program that has none does not bundle that. */
export abstract class Nested {
  /** Inserts rows of which some have children, and those children. */
  abstract insert(run: Run, parents: Inserter, rows: readonly unknown[]): Promise<Outcome>;

  /** It must not pass for a JSON document. */
  toJSON(): never {
    return refuse('children() stands under the name of a relation, in one row or an array of rows of an insert.');
  }
}

export function nestedIn(rows: readonly unknown[]): Nested | undefined {
  for (const row of rows as PlainRow[]) for (const name in row) if (row[name] instanceof Nested) return row[name];
  return undefined;
}
