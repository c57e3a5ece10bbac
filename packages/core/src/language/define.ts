/** Functions, aggregates and operators that the user declares. They are built with no query, and bind as they are written. */

import { refuse, shown } from '../errors/refuse.js';
import { AggregateCall } from '../model/calls.js';
import { mustMatch } from '../model/combine.js';
import { Expression } from '../model/expression.js';
import { asExpression, bindAs, isAlwaysNull, Literal, nullAs } from '../model/operands.js';
import type { QueryWriter } from '../model/query-writer.js';
import { onClockOf } from '../model/time-zones.js';
import { call, Deferred, type SqlPart } from '../pieces/piece.js';
import { codecOf, type TypeCodec } from '../values/codec.js';
import { isDate } from '../values/realms.js';

const functionName = /^[a-z_]\w*(\.[a-z_]\w*)?$/i;
const operatorName = /^(?!.*(--|\/\*|\*\/))([-+*/<>=~!@#%^&|?]+|[a-z]+( [a-z]+)*)$/i;

/** Gives its SQL, and whether it makes the result NULL. */
function argument(label: string, { type, nullable }: TypeCodec, given: unknown): [SqlPart, boolean] {
  const expression = asExpression(given);
  if (expression && !(expression instanceof Literal)) {
    mustMatch({ type, label }, expression, 'given');
    const sql = new Deferred((out: QueryWriter) => {
      const { context } = out;
      if (isAlwaysNull(expression)) return out.add(nullAs(context, expression, type));
      out.add(
        context.dialect.comparable(onClockOf(context, expression, type), type.kind === 'text' ? type : undefined),
      );
    }, expression);
    return [sql, expression.nullable && !nullable];
  }
  const plain = expression ? expression.value : given;
  const value = isDate(plain) ? new Date(plain) : plain;
  let bound: [QueryWriter, SqlPart] | undefined;
  const sql = new Deferred((out: QueryWriter) => {
    const { context } = out;
    const encode = context.codecs.encoder(type, label);
    // PostgreSQL's functions take integers of one width, which only the server knows.
    const role = type.kind === 'int' && context.dialect.name === 'postgres' ? 'stored' : 'alone';
    // One placeholder, so that the engine knows the expression again.
    if (bound?.[0] !== out)
      bound = [
        out,
        bindAs(context, type, value, role, (each) =>
          each === null && (nullable || value === null) ? null : encode(each),
        ),
      ];
    out.add(bound[1]);
  });
  return [sql, value === null && !nullable];
}

function define(
  name: unknown,
  pattern: RegExp,
  takes: unknown,
  gives: unknown,
  write: (name: string, args: SqlPart[]) => SqlPart,
  mayBeEmpty = false,
) {
  if (typeof name !== 'string' || !pattern.test(name)) refuse(`${shown(name)} cannot name a function or an operator.`);
  if (!Array.isArray(takes)) refuse(`The arguments of ${name} are a list of codecs, such as [codec.text].`);
  const [codecs, result] = [takes.map(codecOf), codecOf(gives)];
  return (...given: unknown[]) => {
    if (given.length !== codecs.length) refuse(`${name} takes ${codecs.length} argument(s), not ${given.length}.`);
    const args = codecs.map((codec, i) => argument(`Argument ${i + 1} of ${name}`, codec, given[i]));
    const nullable = mayBeEmpty || result.nullable || args.some(([, isNullable]) => isNullable);
    return new Expression(
      write(
        name,
        args.map(([sql]) => sql),
      ),
      result.type,
      nullable,
    );
  };
}

export const defineFunction = (name: unknown, takes: unknown, gives: unknown) =>
  define(name, functionName, takes, gives, (known, args) => call(known, ...args));

export const defineAggregate = (name: unknown, takes: unknown, gives: unknown) =>
  define(name, functionName, takes, gives, (known, args) => new AggregateCall(known, call(known, ...args)), true);

export function defineOperator(name: unknown, takes: unknown, gives: unknown) {
  if (Array.isArray(takes) && takes.length !== 2) refuse('An operator takes two codecs: of its left and right sides.');
  return define(name, operatorName, takes, gives, (known, [left = '', right = '']) => [
    '(',
    left,
    ` ${known} `,
    right,
    ')',
  ]);
}
