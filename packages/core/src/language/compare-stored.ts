/** Comparisons that the plain operator would get wrong, because of what a column stores or cannot store. */

import type { Context } from '../model/context.js';
import { ConvertedRef, Expression } from '../model/expression.js';
import { and, FALSE, not, or, predicate } from '../model/junction.js';
import { isNull, isValue, Literal } from '../model/operands.js';
import { byVariant, isFraction, Param, Slot } from '../pieces/bound.js';
import { Deferred, q } from '../pieces/piece.js';
import { isForeign, isNarrow } from '../values/charsets.js';
import { isZeroDate } from '../values/datetime.js';
import { toStored } from '../values/stored-form.js';
import { FLOAT, TEXT } from '../values/value-types.js';
import { type Compare, compareLoosely, mirrored } from './loose-dates.js';

export const areValues = (given: unknown): boolean => [given].flat().every(isValue);

/** `special` where a value on the right passes `test`. */
function byValue(
  [{ type, label }, word, given]: [left: Expression, word: string, given: unknown],
  test: (value: unknown) => boolean,
  special: Expression,
  usual: Expression,
) {
  // A slot's value has been through the column's codec.
  const stored = (value: unknown) =>
    given instanceof Slot || value instanceof Param
      ? value
      : toStored(type, value instanceof Literal ? value.value : value, label);
  const isMet = (value: unknown) =>
    (word === 'in' || word === 'between' ? [value].flat() : [value]).some(
      (each) => isValue(each) && test(stored(each)),
    );
  const bound = given instanceof Param ? given.bind((value) => value) : given instanceof Slot && given;
  if (!bound) return isMet(given) ? special : usual;
  const chosen = byVariant(bound, isMet, (isSpecial) => (isSpecial ? special : usual));
  return predicate(new Deferred((out) => out.add(chosen), usual), usual.nullable);
}

/** The column itself is tested, so that an index can serve. */
function converted(context: Context, left: ConvertedRef, word: string, given: unknown, compare: Compare) {
  const { stored, conversion } = left;
  const zero = conversion.isZero?.(stored);
  if (given === null || isNull(given)) {
    const [test, isZero] = [compare(context, stored, word, null), zero ? predicate(zero, false) : FALSE];
    return word === 'is not' ? and([test, not(isZero)]) : or([test, isZero]);
  }
  if (zero ? word === '<=>' || (word === 'in' && !areValues(given)) : !areValues(given)) return undefined;
  const test = compare(context, stored, word, given);
  if (!zero || test === FALSE) return test;
  const isZero = predicate(zero, false);
  const guarded = or([and([test, not(isZero)]), and([isZero, predicate('null', true)])]);
  // A zero date that is spelled out still finds its rows.
  return byValue([left, word, given], isZeroDate, test, guarded);
}

/** `undefined` where the plain comparison, `asItIs`, is right. */
export function compareStored(
  context: Context,
  left: Expression,
  word: string,
  given: unknown,
  compare: Compare,
  asItIs: Compare,
): Expression | undefined {
  const { type } = left;
  const { looseDates, comparable, functions } = context.dialect;
  // Such a list comes here again once it is known.
  if (word === 'in' && given instanceof Param) return undefined;
  if (left instanceof ConvertedRef) return converted(context, left, word, given, compare);
  if (given === null || isNull(given)) return undefined;
  if (looseDates && type.kind.startsWith('date'))
    return compareLoosely(context, looseDates, left, word, given, compare);
  if (
    given instanceof Param &&
    type.kind.endsWith('int') &&
    type.native &&
    !type.mode &&
    !type.codec &&
    word in mirrored
  ) {
    // An integer can be compared with a fraction, but not bound as one.
    const asFloat = new Expression(functions.cast(left, 'float'), FLOAT, left.nullable, false, left.label);
    const usual = asItIs(context, left, word, given);
    return byValue([left, word, given], isFraction, asItIs(context, asFloat, word, given), usual);
  }
  if (!(type.open || type.charset) || !/^(=|!=|<>|<=>|i?like|in)$/.test(word)) return undefined;
  if (isNarrow(type) && word !== 'in' && isValue(given)) {
    // No row holds a text that the character set cannot, so none need be read.
    const never = word === '<=>' ? FALSE : predicate(q`(${left} is null and null)`, left.nullable);
    const special = /!=|<>/.test(word) ? not(never) : never;
    return byValue([left, word, given], (value) => isForeign(type, value), special, asItIs(context, left, word, given));
  }
  // PostgreSQL fails on a label that its enum lacks.
  const text = type.open && areValues(given) ? comparable(left, TEXT) : left;
  if (text === left) return undefined;
  const asText = asItIs(
    context,
    new Expression(text, { ...TEXT, codec: type.codec }, left.nullable, false, left.label),
    word,
    given,
  );
  const isNew = (value: unknown) => !type.labels?.includes(value as string);
  return byValue([left, word, given], isNew, asText, asItIs(context, left, word, given));
}
