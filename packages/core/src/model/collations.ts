/** Two columns of different collations, where the server would have neither yield to the other. */

import { refuse } from '../errors/refuse.js';
import type { ValueType } from '../schema/definition.js';
import { isUnicode } from '../values/charsets.js';
import { mayBeMerged } from './catalog.js';
import type { Context } from './context.js';
import { ColumnRef, type Expression } from './expression.js';

/** MySQL prefers a binary collation within a character set, Unicode to another set, and any set to ASCII. */
function clashOnMysql(a: ValueType, b: ValueType): boolean {
  if (a.charset === b.charset) return a.collation?.endsWith('_bin') === b.collation?.endsWith('_bin');
  return ![a, b].some((type) => isUnicode(type) || /ascii|binary/.test(type.charset ?? ''));
}

/** A column of a view or a derived table may be a constant, which yields to any other. */
const collationOf = (side: Expression) =>
  side instanceof ColumnRef && !mayBeMerged(side.place.source.table) && side.type.collation;

export function mustShareCollation({ dialect }: Context, a: Expression, b: Expression): void {
  const one = collationOf(a);
  const other = one && collationOf(b);
  if (!other || one === other || (a.type.charset ? !clashOnMysql(a.type, b.type) : dialect.name !== 'postgres')) return;
  refuse(
    `${a.label} has the collation ${one} and ${b.label} has ${other}, so the server cannot compare them. Wrap one in e.collate(column, '${one}'), or give both columns one collation.`,
  );
}
