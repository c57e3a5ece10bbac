/** Tests of a text against a pattern. */

import { ValueError } from '../errors/errors.js';
import { refuse } from '../errors/refuse.js';
import { mayBeMerged } from '../model/catalog.js';
import { mustShareCollation } from '../model/collations.js';
import { inCharsetOf } from '../model/combine.js';
import type { Context } from '../model/context.js';
import { ColumnRef, type Expression } from '../model/expression.js';
import { predicate } from '../model/junction.js';
import { asExpression, bindAs, Literal, ofKind } from '../model/operands.js';
import { TEXT } from '../values/value-types.js';

export const isStoredColumn = (given: Expression): boolean =>
  given instanceof ColumnRef && !mayBeMerged(given.place.source.table);

export function like(context: Context, text: Expression, given: unknown, caseBlind: boolean): Expression {
  const { dialect, codecs } = context;
  ofKind(text, ['text', 'enum', 'uuid', 'other'], 'like');
  const pattern = asExpression(given);
  const isValue = !pattern || pattern instanceof Literal;
  if (pattern) mustShareCollation(context, text, pattern);
  const check = codecs.encoder(TEXT, `A pattern for ${text.label}`);
  const encode = (value: unknown) => {
    const checked = check(value) as string;
    let slashes = 0;
    while (checked[checked.length - 1 - slashes] === '\\') slashes++;
    if (slashes % 2 === 1)
      throw new ValueError(`A pattern for ${text.label} ends in a backslash. Pass user text through escapeLike.`);
    return (caseBlind && dialect.caseBlindPattern?.(checked)) || checked;
  };
  const sql = isValue
    ? bindAs(context, TEXT, pattern ? pattern.value : given, 'compared', encode)
    : dialect.comparable(ofKind(pattern, ['text', 'enum'], 'like'), TEXT);
  // On MySQL, LIKE follows the column's collation, and can then use its index.
  const ignoresCase = isValue && isStoredColumn(text) && !!text.type.charset && text.type.caseInsensitive;
  return predicate(dialect.like(text, sql, caseBlind && !ignoresCase, isValue), text.nullable || !!pattern?.nullable);
}

export function regexp(context: Context, text: Expression, given: unknown): Expression {
  const { dialect, codecs } = context;
  const write = dialect.functions.regexp ?? refuse(`${dialect.name} has no regular expressions. Use like.`);
  ofKind(text, ['text', 'enum', 'uuid', 'other'], 'regexp');
  const pattern = asExpression(given);
  const sql =
    !pattern || pattern instanceof Literal
      ? bindAs(
          context,
          inCharsetOf([text]),
          pattern ? pattern.value : given,
          'compared',
          codecs.encoder(TEXT, `A pattern for ${text.label}`),
        )
      : dialect.comparable(ofKind(pattern, ['text', 'enum'], 'regexp'), TEXT);
  return predicate(write(text, sql), text.nullable || !!pattern?.nullable);
}
