/** The type of an expression that may give any of several operands: CASE, COALESCE, arithmetic, a union's column. */

import { refuse } from '../errors/refuse.js';
import type { SqlPart } from '../pieces/piece.js';
import type { ValueType } from '../schema/definition.js';
import { isForeign, isNarrow } from '../values/charsets.js';
import { shortestFloat } from '../values/decode.js';
import { FLOAT, familyOf, INT, isList, TEXT, UNKNOWN } from '../values/value-types.js';
import type { Context } from './context.js';
import type { Expression } from './expression.js';
import { isAlwaysNull, Literal, nullAs, refuseCoded } from './operands.js';
import { floats, mustShareClock, onClockOf } from './time-zones.js';

/** What is left of a number's type once it has been computed with: its JavaScript form, and no limits. */
export function computed({ kind, mode }: ValueType): ValueType {
  if (kind === 'float') return FLOAT;
  if (kind === 'decimal') return mode ? { kind, mode } : { kind };
  return mode ? { kind, mode } : INT;
}

export function mustMatch(a: Pick<Expression, 'type' | 'label'>, b: Expression, verb: string): void {
  for (const each of [a, b])
    if (isList(each.type) && a.type !== b.type) refuseCoded(each, 'a comparison, a choice or a write');
  if (a.type === UNKNOWN || b.type === UNKNOWN || familyOf(a.type) === familyOf(b.type)) return;
  refuse(`${a.label} is ${a.type.kind} and cannot be ${verb} ${b.label}, which is ${b.type.kind}. Cast one of them.`);
}

const SINGLE: ValueType = { kind: 'float', bits: 32 };
const isSingle = ({ kind, bits }: ValueType) => kind === 'float' && bits === 32;

const withoutNative = ({ native: _, nativeSchema: __, ...rest }: ValueType): ValueType => rest;

/** The type of a text that is made of these. It keeps a narrow character set that they share. */
function textOf(types: readonly ValueType[]): ValueType {
  const [first = TEXT] = types;
  const { charset, collation } = first;
  return isNarrow(first) && types.every((type) => type.charset === charset) ? { ...TEXT, charset, collation } : TEXT;
}

export const inCharsetOf = (operands: readonly Expression[]): ValueType =>
  textOf(operands.flatMap((each) => (each instanceof Literal ? [] : each.type)));

/**
 * Among numbers, a decimal wins over a float, a float over a BIGINT, and that over the rest. Among datetimes a string
 * wins, since a Date would drop its microseconds.
 */
function commonType(types: readonly ValueType[]): ValueType {
  const known = types.filter((type) => type !== UNKNOWN);
  const [first] = known;
  if (!first) return UNKNOWN;
  if (familyOf(first) === 'int') {
    const find = (kind: string) => known.find((type) => type.kind === kind);
    return computed(find('decimal') ?? find('float') ?? known.find((type) => type.mode) ?? first);
  }
  const { kind, native, nativeSchema } = first;
  if (kind === 'datetime') {
    const chosen = known.find((type) => type.mode) ?? first;
    return known.every(({ scale }) => scale === chosen.scale) ? chosen : { ...chosen, scale: undefined };
  }
  const isSameType = known.every(
    (type) => type.kind === kind && type.native === native && type.nativeSchema === nativeSchema,
  );
  if (first.labels && known.every((type) => type.kind === kind)) {
    const labels = [...new Set(known.flatMap((type) => type.labels ?? []))];
    const open = known.some((type) => type.open);
    return isSameType ? { ...first, labels, open } : { kind, labels, open };
  }
  if (isSameType && native === 'citext') return { kind, native, nativeSchema, lacksOperators: first.lacksOperators };
  if (familyOf(first) === 'text') return textOf(known);
  if (isSameType) return first;
  if (kind === 'other' || kind === 'binary') return { kind };
  if (!first.element) return first;
  // Such arrays meet as arrays of text, from which each element is read.
  const elements = known.map(({ element = TEXT }) => element);
  const isAlike = elements.every((each) => familyOf(each) === familyOf(elements[0] ?? each));
  return { kind, element: isAlike ? withoutNative(commonType(elements)) : TEXT };
}

/** A value that the character set cannot hold makes the result Unicode. */
export const holding = (type: ValueType, operands: readonly Expression[]): ValueType =>
  operands.some((each) => each instanceof Literal && isForeign(type, each.value)) ? TEXT : type;

/** Gives the operands' common type, and each of them written as that type. Values take the type of the rest. Arithmetic `widens`. */
export function combine(context: Context, operands: readonly Expression[], widens = false): [ValueType, SqlPart[]] {
  const isString = (each: Expression) => each instanceof Literal && typeof each.value === 'string';
  const typed = operands.filter((each) => each.type !== UNKNOWN && !isString(each));
  const fixed = typed.filter((each) => !floats(context, each));
  const leader = fixed[0] ?? typed[0];
  if (leader) for (const each of typed) mustMatch(leader, each, 'combined with');
  if (leader) for (const each of fixed) mustShareClock(context, leader, each);
  const coded = typed.find(({ type }) => type.codec);
  const codec = coded?.type.codec;
  if (coded && operands.some((each) => each.type !== UNKNOWN && each.type.codec !== codec))
    refuseCoded(coded, 'a choice among values of other types');
  // A number beside an exact integer does not make it a float.
  const isExact = typed.some(({ type }) => type.kind === 'bigint' && type.mode);
  const deciding = isExact ? typed.filter((each) => !(each instanceof Literal && each.type === FLOAT)) : fixed;
  const types = (deciding.length > 0 ? deciding : leader ? typed : operands).map((each) => each.type);
  // A string beside an enum need not be one of its labels.
  let type = leader?.type.kind === 'enum' && operands.some(isString) ? textOf(types) : commonType(types);
  // A number that a 32-bit float gives back as it is does not widen one.
  const staysSingle = (each: Expression) =>
    isSingle(each.type) ||
    (each instanceof Literal &&
      typeof each.value === 'number' &&
      shortestFloat(Math.fround(each.value)) === each.value);
  if (!widens && type === FLOAT && typed.some((each) => isSingle(each.type)) && typed.every(staysSingle)) type = SINGLE;
  if (codec) type = { ...type, codec };
  const written = operands.map((each) => {
    if (isAlwaysNull(each)) return nullAs(context, each, type);
    if (each instanceof Literal) {
      const encode = context.codecs.encoder(each.form(type), `A value beside ${leader?.label ?? 'others'}`);
      return context.dialect.comparable({ sql: each.as(type, 'alone', encode), type });
    }
    return context.dialect.comparable(onClockOf(context, each, type), type);
  });
  return [holding(type, operands), written];
}
