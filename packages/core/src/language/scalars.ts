/** The functions of one row's values. `typing/scalars.ts` describes them for the compiler. */

import type { CastTarget } from '../dialects/dialect.js';
import { oneOf, refuse, shown, wholeNumber } from '../errors/refuse.js';
import { combine, computed, holding, inCharsetOf } from '../model/combine.js';
import { need } from '../model/context.js';
import { ColumnRef, Expression } from '../model/expression.js';
import { predicate } from '../model/junction.js';
import {
  bindAs,
  isAlwaysNull,
  Literal,
  ofKind,
  ofOperands,
  operand,
  refuseCoded,
  sortable,
} from '../model/operands.js';
import type { NameScope } from '../model/scope.js';
import { ofMoments, onClockOf } from '../model/time-zones.js';
import { call, q, type SqlPart } from '../pieces/piece.js';
import type { Kind, ValueType } from '../schema/definition.js';
import { DATE, DATETIME, DECIMAL, FLOAT, INT, numberKinds, TEXT, textKinds, UNKNOWN } from '../values/value-types.js';
import { collections } from './collections.js';
import { compare } from './compare.js';
import { dates, moments } from './dates.js';
import { jsonFunctions } from './json.js';
import { numbers } from './numbers.js';
import { vectors } from './vectors.js';

const MAX_INT = 2 ** 31 - 1;

const anyNull = (operands: readonly Expression[]) => operands.some((each) => each.nullable);

/** An operand that a function takes as text, whatever kind of text it is. */
function text(scope: NameScope, input: unknown, what: string): Expression {
  const given = ofKind(operand(scope, input), textKinds, what);
  return new Expression(scope.context.dialect.comparable(given, TEXT), TEXT, given.nullable);
}

function ofTexts(what: string, type: ValueType, write: (scope: NameScope, texts: Expression[]) => SqlPart) {
  return (scope: NameScope, ...inputs: unknown[]) => {
    if (inputs.length === 0) refuse(`${what} needs an operand.`);
    const given = inputs.map((input) => ofKind(operand(scope, input), textKinds, what));
    const own = inCharsetOf(given);
    const texts = given.map((each) =>
      each instanceof Literal && own !== TEXT && !isAlwaysNull(each)
        ? new Literal(scope.context, each.value, own)
        : text(scope, each, what),
    );
    return new Expression(write(scope, texts), type === TEXT ? holding(own, given) : type, anyNull(texts));
  };
}

const ofText = (name: string) => ofTexts(name, TEXT, (_, [first]) => call(name, first as Expression));

const arithmetic = (what: string, sign: string) => (scope: NameScope, left: unknown, right: unknown) => {
  const [type, a, b, nullable] = numbers(scope, what, [left, right]);
  return new Expression([a, sign, b], type, nullable, true);
};

/** Rounding leaves an integer as it is, where PostgreSQL and SQLite would make it a float. */
const rounding =
  (what: string, write: (scope: NameScope, number: Expression, digits: unknown) => SqlPart) =>
  (scope: NameScope, input: unknown, digits?: unknown) => {
    const number = ofKind(operand(scope, input), numberKinds, what);
    if (isAlwaysNull(number)) return number;
    const type = number.type === UNKNOWN ? UNKNOWN : computed(number.type);
    const sql = type.kind.endsWith('int') ? number : write(scope, number, digits);
    // A small negative float rounds to -0, which MySQL 5.7 groups apart from 0.
    return new Expression(type === FLOAT ? q`(${sql} + 0)` : sql, type, number.nullable);
  };

/** NULL if either is, on every engine. */
const extreme = (what: string, sign: string) => (scope: NameScope, left: unknown, right: unknown) => {
  const given = [left, right].map((input) => sortable(operand(scope, input), what));
  return ofMoments(scope.context, given, (operands) => {
    const [type, [a = '', b = '']] = combine(scope.context, operands);
    const sql = q`case ${a} ${sign} ${b} when true then ${a} when false then ${b} end`;
    return ofOperands(operands, new Expression(sql, type, anyNull(operands), true));
  });
};

/** Each of these also takes text, which the engine parses by its own rules. */
const castsFrom: Record<CastTarget, readonly Kind[] | undefined> = {
  int: [...numberKinds, 'boolean'],
  float: numberKinds,
  decimal: numberKinds,
  date: moments,
  datetime: moments,
  text: undefined,
};

function cast(scope: NameScope, input: unknown, target: unknown, scale?: unknown): Expression {
  const to = oneOf('type to cast to', target, Object.keys(castsFrom) as CastTarget[]);
  const given = operand(scope, input);
  const value = to === 'datetime' ? given : onClockOf(scope.context, given, DATETIME);
  const kinds = castsFrom[to];
  if (kinds) ofKind(value, [...kinds, 'text'], `a cast to ${to}`);
  else if (value.type.codec) refuseCoded(value, 'a cast');
  else if (value.type.kind === 'binary') refuse(`${value.label} is binary, which cannot be cast to text.`);
  const digits = scale === undefined ? scale : wholeNumber('A scale', scale, 0, 30);
  const type = { int: INT, float: FLOAT, decimal: DECIMAL, date: DATE, datetime: DATETIME, text: TEXT }[to];
  // A timestamp with a zone of its own keeps it.
  if (to === 'datetime' && value.type.kind === to)
    return new Expression(value, { ...type, native: value.type.native }, value.nullable);
  const nullable = value.nullable || (to !== 'text' && value.type.kind === 'text');
  return new Expression(scope.context.dialect.functions.cast(value, to, digits), type, nullable);
}

function match(scope: NameScope, inputs: unknown, words: unknown, options?: { operators?: boolean }): Expression {
  const { context } = scope;
  need(context, 'fullText', 'full-text search');
  const columns = [inputs].flat().map((input) => ofKind(operand(scope, input), ['text'], 'match'));
  const [first] = columns;
  if (!(first instanceof ColumnRef)) return refuse('match takes the names of columns.');
  const { table } = first.place.source;
  const names = columns.map((each) =>
    each instanceof ColumnRef && each.place.source.table === table ? each.column.name : '',
  );
  const isIndexed = table.definition?.fullTextKeys?.some(
    (key) => key.length === names.length && key.every((name) => names.includes(name)),
  );
  if (context.dialect.needsFullTextKey && !isIndexed)
    refuse(`${table.name} has no FULLTEXT index on exactly (${names.join(', ')}).`);
  const encode = context.codecs.encoder(TEXT, 'The words of match');
  const bound = bindAs(context, TEXT, words instanceof Literal ? words.value : words, 'compared', encode);
  return predicate(context.dialect.functions.match?.(columns, bound, !!options?.operators) ?? '', false);
}

const create = () => ({
  add: arithmetic('add', ' + '),
  subtract: arithmetic('subtract', ' - '),
  multiply: arithmetic('multiply', ' * '),
  divide(scope: NameScope, left: unknown, right: unknown) {
    const [type, a, b] = numbers(scope, 'divide', [left, right]);
    const isExact = type.kind === 'decimal';
    const { functions, exactDecimals } = scope.context.dialect;
    const dividend = isExact && exactDecimals ? a : functions.cast({ sql: a, type }, 'float');
    return new Expression(q`${dividend} / nullif(${b}, 0)`, isExact ? type : FLOAT, true, true);
  },
  mod(scope: NameScope, left: unknown, right: unknown) {
    const [type, a, b] = numbers(scope, 'mod', [left, right]);
    return new Expression(scope.context.dialect.functions.mod(a, q`nullif(${b}, 0)`, type), type, true);
  },
  abs(scope: NameScope, input: unknown) {
    const [type, number, , nullable] = numbers(scope, 'abs', [input]);
    return new Expression(call('abs', number), type, nullable);
  },
  floor: rounding('floor', (_, number) => call('floor', number)),
  ceil: rounding('ceil', (_, number) => call('ceil', number)),
  round: rounding('round', ({ context }, number, digits = 0) =>
    context.dialect.functions.round(number, wholeNumber('The digits of round', digits, 0, 30)),
  ),
  greatest: extreme('greatest', '>='),
  least: extreme('least', '<='),
  random: ({ context }: NameScope) => new Expression(context.dialect.functions.random, FLOAT, false),

  concat: ofTexts('concat', TEXT, ({ context }, texts) => context.dialect.functions.concat(texts)),
  lower: ofText('lower'),
  upper: ofText('upper'),
  trim: ofText('trim'),
  length: ofTexts('length', INT, ({ context }, [first]) => context.dialect.functions.length(first as Expression)),
  replace(scope: NameScope, input: unknown, ...values: unknown[]) {
    const [from, to] = [0, 1].map((i) =>
      typeof values[i] === 'string' ? new Literal(scope.context, values[i]) : values[i],
    );
    return ofTexts('replace', TEXT, (_, texts) => {
      const sql = call('replace', ...texts);
      const last = texts.at(-1) as Expression;
      // Where there is nothing to replace, MySQL overlooks a replacement that is NULL.
      return last.nullable ? q`(case when ${last} is not null then ${sql} end)` : sql;
    })(scope, input, from, to);
  },
  substring(scope: NameScope, input: unknown, start: unknown, length?: unknown) {
    const given = operand(scope, input);
    const whole = text(scope, given, 'substring');
    const count = length === undefined ? length : wholeNumber('The length of substring', length, 0, MAX_INT);
    const sql = scope.context.dialect.functions.substring(
      whole,
      wholeNumber('The start of substring', start, 1, MAX_INT),
      count,
    );
    return new Expression(sql, inCharsetOf([given]), whole.nullable);
  },
  collate(scope: NameScope, input: unknown, name: unknown) {
    if (typeof name !== 'string' || !/^[\w.@-]{1,63}$/.test(name))
      refuse(`${shown(name)} is not the name of a collation, such as "utf8mb4_bin", "C" or "nocase".`);
    const { functions, quote } = scope.context.dialect;
    const given = text(scope, input, 'collate');
    return new Expression(functions.collate(given, quote(name)), TEXT, given.nullable);
  },

  ...dates,

  coalesce(scope: NameScope, ...inputs: unknown[]) {
    if (inputs.length < 2) refuse('coalesce needs two operands or more.');
    const given = inputs.map((input) => operand(scope, input));
    return ofMoments(scope.context, given, (operands) => {
      const [type, written] = combine(scope.context, operands);
      const nullable = operands.every((each) => each.nullable);
      return ofOperands(operands, new Expression(call('coalesce', ...written), type, nullable));
    });
  },
  nullIf(scope: NameScope, input: unknown, value: unknown) {
    const subject = operand(scope, input);
    const isEqual = compare(scope.context, subject, '=', value);
    const sql = q`case when ${isEqual} then null else ${subject} end`;
    return ofOperands([subject], new Expression(sql, subject.type, true, true));
  },
  cast,
  stored(scope: NameScope, input: unknown) {
    const given = operand(scope, input);
    const { type, nullable, label } = given;
    if (!type.codec?.encode) refuse(`${label} has no codec of your own, and so needs no e.stored.`);
    const plain = { ...type, codec: undefined, mode: type.kind === 'bigint' ? 'bigint' : undefined } as const;
    return new Expression(given, plain, nullable, false, label);
  },
  ...jsonFunctions,
  ...collections,
  ...vectors,
  match,
});

export const scalars = /* @__PURE__ */ create();
