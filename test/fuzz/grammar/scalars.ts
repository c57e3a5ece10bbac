/** Calls of scalar functions, by the family of their result. */

import { ordinaryValue, quoted } from '../data/values.js';
import type { Choice } from '../random.js';
import { type Family, merged, type Scope, type Term, type Traits } from './draft.js';
import { asExpression, column } from './references.js';

const JSON_PATHS = ["'a'", "'b'", "'b', 'a'", '0', '1', "'b', 0"];
const DATE_UNITS = ['year', 'quarter', 'month', 'week', 'day'];
const UNITS = [...DATE_UNITS, 'hour', 'minute', 'second'];

export function scalarCalls(scope: Scope, family: Family, depth: number): Choice<Term>[] {
  const { draft, e } = scope;
  const { random, climate } = draft;
  const of = (...families: Family[]) =>
    draft.firm(() => draft.rules.expression(scope, random.pick(families), depth - 1));
  const call = (traits: Traits, name: string, ...args: (Term | string | number)[]): Term => ({
    kind: traits.kind,
    inText: traits.inText,
    hasFloat: traits.hasFloat,
    code: `${e}.${name}(${args.map((arg) => (typeof arg === 'object' ? arg.code : arg)).join(', ')})`,
  });
  const [INT, TEXT] = [{ kind: 'int' }, { kind: 'text' }] as const;
  const text = () => quoted(ordinaryValue(random, 'text'));
  const unit = (moment: Family) => quoted(random.pick(moment === 'date' ? DATE_UNITS : UNITS));
  const unary = (name: string, ...rest: number[]) => {
    const number = of(family);
    // A float that lies halfway goes to even on MySQL and MariaDB.
    if (name === 'round' && family === 'fraction' && merged([number]).hasFloat)
      draft.unsettled ??= 'rounding or collation';
    return call(number, name, number, ...rest);
  };
  const arithmetic = () => {
    const operands = random.shuffled([of(family), of(family, 'int')]);
    const term = call(merged(operands), random.pick(['add', 'subtract', 'multiply', 'mod']), ...operands);
    // With edge values a float has too few digits for the exact result.
    return family === 'fraction' && climate.edges ? draft.rough(term) : term;
  };
  const inJson = (traits: Traits, name: string): Term => {
    const document = draft.rules.expression(scope, 'json', depth - 1);
    return call(traits, name, document, random.pick(JSON_PATHS));
  };
  // Only `b` is given an object, since that is where `jsonText` expects one.
  const changedJson = () => {
    const document = draft.rules.expression(scope, 'json', depth - 1);
    const value = () =>
      random.chance(0.6)
        ? random.pick(["'x'", '7', 'null', 'true'])
        : asExpression(scope, column(scope, 'boolean') ?? { kind: 'int', code: '1' });
    const [name, ...args] = random.choose<string[]>(
      [2, () => ['jsonSet', `[${random.pick(JSON_PATHS)}]`, value()]],
      [1, () => ['jsonMerge', `{ a: ${value()}, b: { a: 'y' } }`]],
      [1, () => ['jsonRemove', `[${random.pick(JSON_PATHS)}]`]],
    );
    return call({ kind: 'json' }, name as string, document, ...args);
  };
  const jsonText = () => {
    const term = inJson(TEXT, 'jsonText');
    // Engines space the text of an object or an array differently.
    if (/(, 'b'|'b', 'a')\)$/.test(term.code)) draft.unsettled ??= 'text forms';
    return term;
  };
  const asText = () => {
    const from = random.pick(['int', 'int', 'text', 'date', 'boolean', 'fraction', 'datetime', 'time']);
    if (['fraction', 'datetime', 'time'].includes(from)) draft.unsettled ??= 'text forms';
    return call(TEXT, 'cast', of(from), "'text'");
  };
  const dateAdd = () => {
    const moment = of(family);
    const amount = random.chance(0.6) ? random.pick([1, -1, 13, 0]) : call(INT, 'mod', of('int'), 20);
    return call(moment, 'dateAdd', moment, amount, unit(family));
  };
  const dateTrunc = () => {
    const moment = of(family);
    return call(moment, 'dateTrunc', unit(family), moment);
  };
  const extract = () => {
    const moment = random.pick(['date', 'datetime']);
    return call(INT, 'extract', unit(moment), of(moment));
  };
  const cast = (kind: Traits['kind'], from: Term, ...rest: number[]) =>
    call({ kind }, 'cast', from, `'${kind}'`, ...rest);
  const hasJson = () => !!column(scope, 'json');

  const calls: Record<Family, () => Choice<Term>[]> = {
    int: () => [
      [5, arithmetic],
      [1, () => unary(random.pick(['abs', 'floor', 'ceil', 'round']))],
      [1, () => call(INT, 'length', of('text'))],
      [1, extract],
      [hasJson() && 1, () => call(INT, 'arrayLength', draft.rules.expression(scope, 'json', depth - 1))],
      [1, () => call(INT, 'daysBetween', of('date', 'datetime'), of('date', 'datetime'))],
      [1, () => cast('int', of('fraction', 'boolean', 'int'))],
      [0.3, () => cast('int', cast('text', of('int')))],
    ],
    fraction: () => [
      [4, arithmetic],
      [
        2,
        () => {
          const operands = [of('int', 'fraction'), of('int', 'fraction')];
          const kind = merged(operands).kind === 'decimal' ? 'decimal' : 'float';
          return draft.rough(call({ kind }, 'divide', ...operands));
        },
      ],
      [2, () => unary(random.pick(['abs', 'floor', 'ceil', 'round']))],
      [1, () => draft.rough(unary('round', 1))],
      [1, () => draft.rough(cast('decimal', of('int', 'fraction'), 1))],
      [
        1,
        () => {
          const term = cast(random.pick(['float', 'decimal']), of('int', 'fraction'));
          return climate.edges ? draft.rough(term) : term;
        },
      ],
    ],
    text: () => [
      [2, () => call(TEXT, 'concat', ...random.times(1, 3, () => of('text')))],
      [1, () => call(TEXT, 'lower', of('text'))],
      [1, () => draft.rough(call(TEXT, 'upper', of('text')))],
      [1, () => call(TEXT, 'trim', call(TEXT, 'concat', `${e}.val(' ')`, of('text'), `${e}.val('  ')`))],
      [
        1,
        () => call(TEXT, 'replace', of('text'), text(), random.chance(0.7) ? text() : asExpression(scope, of('text'))),
      ],
      [
        1,
        () =>
          call(TEXT, 'substring', of('text'), random.between(1, 3), ...random.times(0, 1, () => random.between(0, 2))),
      ],
      [1, asText],
      [hasJson() && 2, jsonText],
    ],
    date: () => [
      [2, dateAdd],
      [1, dateTrunc],
      [1, () => cast('date', of('datetime', 'date'))],
    ],
    datetime: () => [
      [2, dateAdd],
      [1, dateTrunc],
      [1, () => cast('datetime', of('datetime', 'date'))],
    ],
    json: () => [
      [hasJson() && 3, () => inJson({ kind: 'json' }, 'json')],
      [hasJson() && 3, changedJson],
    ],
    boolean: () => [],
    time: () => [],
    binary: () => [],
  };
  return calls[family]();
}
