/** Arrays, SETs and the arrays in JSON. `typing/collections.ts` describes them for the compiler. */

import { emulatedContains } from '../compile/workarounds/json-contains.js';
import { ValueError } from '../errors/errors.js';
import { refuse } from '../errors/refuse.js';
import { mustMatch } from '../model/combine.js';
import type { Context } from '../model/context.js';
import { DerivedTable, derivedTable } from '../model/derived.js';
import { Expression } from '../model/expression.js';
import { and, or, predicate } from '../model/junction.js';
import { asExpression, bindAs, ofKind, operand } from '../model/operands.js';
import type { NameScope } from '../model/scope.js';
import { mustShareClock } from '../model/time-zones.js';
import { boundValue, byVariant } from '../pieces/bound.js';
import { Deferred, q, type SqlPart } from '../pieces/piece.js';
import type { Kind } from '../schema/definition.js';
import type { Encode } from '../values/encode.js';
import type { JsonValue } from '../values/json.js';
import { INT, JSON_VALUE, TEXT, UNKNOWN } from '../values/value-types.js';

/** Each is a test of its own. */
const MAX_JSON_VALUES = 1000;

function collection(given: Expression, what: string, kinds: Kind[] = ['array', 'set', 'json']): Expression {
  return given.type === UNKNOWN
    ? refuse(`${what} must know its operand's type. Give it a codec.`)
    : ofKind(given, kinds, what);
}

function jsonPart(context: Context, { label }: Expression, word: string): Encode {
  const encode = context.codecs.encoder(JSON_VALUE, label);
  const fail = (problem: string) => {
    throw new ValueError(`'${word}' on ${label} takes ${problem}.`);
  };
  return (value) => {
    const isArray = Array.isArray(value);
    if (word === 'overlaps' && !(isArray && value.every((each) => Object(each) !== each)))
      fail('an array of strings, numbers, booleans and nulls');
    if (!value || typeof value !== 'object') fail('an object or an array');
    encode(value);
    let count = 0;
    return JSON.stringify(value, (_, each) => {
      if (count++ > MAX_JSON_VALUES) fail(`at most ${MAX_JSON_VALUES} values`);
      // Left out, it would let more rows pass.
      return each === undefined ? fail('no undefined. Leave the key out') : each;
    });
  };
}

/** `contains` asks for all of what is given, and `overlaps` for any of it. */
export function containment(context: Context, left: Expression, word: string, given: unknown): Expression {
  const { dialect, codecs } = context;
  const { type, label, nullable } = collection(left, `'${word}'`);
  const right = asExpression(given);
  const isAll = word === 'contains';
  if (type.kind === 'array') {
    if (right) {
      mustMatch(left, right, 'compared with');
      mustShareClock(context, left, right);
    }
    const other = right
      ? dialect.comparable(right, type)
      : bindAs(context, type, given, 'compared', codecs.encoder(type, label));
    return predicate(
      [dialect.comparable(left, right?.type), isAll ? ' @> ' : ' && ', other],
      nullable || !!right?.nullable,
    );
  }
  if (right) refuse(`'${word}' on ${label} takes a value or a param, not an expression.`);

  const isSet = type.kind === 'set';
  const encode = isSet ? codecs.encoder(type, label) : jsonPart(context, left, word);
  const { contains, typeOf } = dialect.functions.documents;
  if (!isSet && isAll && contains)
    return predicate(contains(left, bindAs(context, JSON_VALUE, given, 'alone', encode)), nullable);
  const holds = (part: JsonValue): SqlPart => {
    if (isSet) return q`find_in_set(${bindAs(context, TEXT, part, 'compared', String)}, ${left}) > 0`;
    return contains?.(left, bindAs(context, JSON_VALUE, part, 'alone', JSON.stringify)) ?? emulatedContains(left, part);
  };
  const sql = byVariant(boundValue(given, encode), String, (text) => {
    const parts: JsonValue[] = isSet
      ? (text.match(/[^,]+/g) ?? [])
      : isAll
        ? [JSON.parse(text)]
        : JSON.parse(text).map((each: JsonValue) => [each]);
    if (parts.length === 0) return q`case when ${isSet ? left : typeOf(left)} is not null then ${String(isAll)} end`;
    return (isAll ? and : or)(parts.map((part) => predicate(holds(part), true)));
  });
  return predicate(new Deferred((out) => out.add(sql), left), nullable);
}

export const collections = {
  arrayLength(scope: NameScope, input: unknown) {
    const given = collection(operand(scope, input), 'arrayLength');
    const { kind } = given.type;
    const { typeOf, length } = scope.context.dialect.functions.documents;
    if (kind === 'json')
      return new Expression(q`case when ${typeOf(given)} = 'array' then ${length(given)} end`, INT, true, true);
    const sql =
      kind === 'set'
        ? q`(char_length(${given}) - char_length(replace(${given}, ',', '')) + (char_length(${given}) > 0))`
        : q`cardinality(${given})`;
    return new Expression(sql, INT, given.nullable);
  },
  unnest(scope: NameScope, input: unknown) {
    const given = collection(operand(scope, input), 'unnest', ['array', 'json']);
    const { functions, quote, name } = scope.context.dialect;
    const { element } = given.type;
    // In FROM, UNNEST would spread a composite element over several columns.
    const rows = element
      ? q`select unnest(${given}) as value, generate_series(1, cardinality(${given})) as position`
      : (functions.documents.elements?.(given) ?? refuse(`unnest needs a lateral join, which ${name} lacks.`));
    const columns = [
      { name: 'value', type: element ?? JSON_VALUE, nullable: false },
      { name: 'position', type: INT, nullable: false },
    ];
    const names = columns.map((column) => quote(column.name));
    return { as: (alias: string) => new DerivedTable(alias, () => derivedTable(alias, columns, q`(${rows})`, names)) };
  },
};
