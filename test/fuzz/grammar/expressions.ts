/** An expression of a given family. */

import { type Kind, ordinaryValue, quoted, randomValue, valueCode } from '../data/values.js';
import { aggregate, hasAggregate, toManyAggregate, windowFunction } from './aggregates.js';
import { type Family, merged, type Scope, type Term } from './draft.js';
import { asExpression, column, otherFamily } from './references.js';
import { scalarCalls } from './scalars.js';

/** A JavaScript value has no type for a date, a time or JSON, so those are cast or NULL. */
function constant({ draft, e }: Scope, family: Family): Term {
  const { random, climate } = draft;
  if (family === 'time' || family === 'json') return { code: `${e}.val(null)`, kind: family };
  if (family === 'fraction') return { code: random.pick(['0.5', '-2.25', '10.125']), kind: 'float' };
  const kind: Kind = family;
  const value = kind === 'text' ? ordinaryValue(random, kind) : randomValue(random, kind, climate);
  if (kind === 'date') return { code: `${e}.cast(${e}.val(${quoted(value)}), 'date')`, kind };
  if (kind === 'text') return { code: `${e}.val(${quoted(value)})`, kind, labels: [value] };
  return { code: valueCode(kind, value, climate), kind };
}

function leaf(scope: Scope, family: Family): Term {
  const { draft, groupKeys } = scope;
  const mayAggregate = groupKeys && hasAggregate(family);
  if (mayAggregate && draft.random.chance(0.5)) return aggregate(scope, family, 1);
  const wantsColumn = family === 'time' || family === 'json' || draft.random.chance(0.88);
  const found = wantsColumn ? column(scope, family) : undefined;
  return found ?? (mayAggregate ? aggregate(scope, family, 1) : constant(scope, family));
}

export function expression(scope: Scope, wanted: Family, depth: number): Term {
  const { draft, e, groupKeys, windows } = scope;
  const { random, rules } = draft;
  const family = draft.errs('operand of another type') ? otherFamily(scope, wanted) : wanted;
  if (!groupKeys && hasAggregate(family) && draft.errs('misplaced aggregate')) return aggregate(scope, family, 1);
  if (!windows && draft.errs('misplaced window')) return windowFunction(scope, family, 1);
  if (depth <= 0) return leaf(scope, family);

  const same = () => expression(scope, family, depth - 1);
  // An integer can stand beside a fraction.
  const alike = () => expression(scope, family === 'fraction' && random.chance(0.3) ? 'int' : family, depth - 1);
  const combining = (name: string, operands: Term[]): Term => ({
    ...merged(operands),
    code: `${e}.${name}(${operands.map(({ code }) => code).join(', ')})`,
  });
  const choice = (): Term => {
    const results = [same(), ...random.times(0, 2, alike)];
    const codes = results.map((each) => (each.ref === undefined ? each.code : asExpression(scope, each)));
    const last = results.length > 1 && random.chance(0.7) ? `.else(${codes.pop()})` : '.end()';
    const branches = codes.map((code) => `.when(${rules.condition(scope, depth - 1)}, ${code})`);
    return { ...merged(results), code: `${e}${branches.join('')}${last}` };
  };
  const nullIf = (): Term => {
    const operand = draft.firm(same);
    const other = operand.labels ? quoted(random.pick(operand.labels)) : asExpression(scope, draft.firm(same));
    return { ...merged([operand]), code: `${e}.nullIf(${operand.code}, ${other})` };
  };
  const test = (): Term => {
    const condition = rules.condition(scope, depth - 1);
    return { kind: 'boolean', code: condition.startsWith('{') ? `${e}.and(${condition})` : condition };
  };
  const isSortable = family !== 'json';

  return random.choose<Term>(
    [3, () => leaf(scope, family)],
    [1.5, () => combining('coalesce', [same(), ...random.times(1, 2, alike)])],
    [1.5, choice],
    [isSortable && 0.6, nullIf],
    [isSortable && 0.6, () => combining(random.pick(['greatest', 'least']), [draft.firm(same), draft.firm(alike)])],
    [family === 'boolean' && 8, test],
    [1.2, () => rules.subquery(scope, family, depth - 1, true)],
    [groupKeys && hasAggregate(family) && 6, () => aggregate(scope, family, depth)],
    [!groupKeys && hasAggregate(family) && 2, () => toManyAggregate(scope, family) ?? leaf(scope, family)],
    [windows && 8, () => windowFunction(scope, family, depth)],
    ...scalarCalls(scope, family, depth),
  );
}
