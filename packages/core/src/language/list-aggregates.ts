/** `arrayAgg` and `jsonAgg`. Their rows are packed and read as those of an include, so each value is exact. */

import { nestedCell, nestedRows } from '../compile/nested-rows.js';
import { refuse } from '../errors/refuse.js';
import { AggregateCall } from '../model/calls.js';
import { Expression, valueAt } from '../model/expression.js';
import { bare } from '../model/junction.js';
import { operand } from '../model/operands.js';
import { isToMany, type Reach, tryResolve } from '../model/resolve.js';
import type { NameScope } from '../model/scope.js';
import { outputOf } from '../model/state.js';
import { isPlainObject } from '../values/json.js';
import { rowDecoder } from '../values/row-decoder.js';
import { type AggregateOptions, filterOf, orderOf } from './aggregates.js';
import { aggregateOver, reachMany, scopeAt } from './to-many.js';

type Name = 'arrayAgg' | 'jsonAgg';

function listOf(scope: NameScope, name: Name, keys: string[], values: Expression[], options: AggregateOptions) {
  const { context } = scope;
  const { nesting } = context.dialect;
  const filter = filterOf(scope, options);
  const sql = nesting.aggregate(values, orderOf(scope, options), filter && bare(filter));
  const decode = rowDecoder(values.map((value, i) => nestedCell(context, outputOf(keys[i] as string, value), i)));
  const { distinct } = options;
  const read = (raw: unknown) => {
    const rows = nestedRows(nesting, name, raw) as unknown[][];
    // No engine has DISTINCT for every type and with any order.
    const kept = distinct ? [...new Map(rows.map((row) => [JSON.stringify(row), row])).values()] : rows;
    return kept.map((row) => (name === 'jsonAgg' ? decode(row) : decode(row)[name]));
  };
  return new Expression(new AggregateCall(name, sql), { kind: 'json', codec: { decode: read } }, false);
}

function aggregate(scope: NameScope, name: Name, fields: Record<string, unknown>, options: AggregateOptions = {}) {
  const [keys, inputs] = [Object.keys(fields), Object.values(fields)];
  const reaches = inputs.map((input) => typeof input === 'string' && tryResolve(scope, input));
  const many = reaches.find((reach): reach is Reach => typeof reach === 'object' && isToMany(reach));
  if (!many) {
    const rowScope = { ...scope, outputs: undefined };
    return listOf(
      rowScope,
      name,
      keys,
      inputs.map((input) => operand(rowScope, input)),
      options,
    );
  }
  const [rows, column] = reachMany(scope, many);
  const values = reaches.map((reach) =>
    typeof reach === 'object' &&
    reach.start.source === many.start.source &&
    reach.hops.length === many.hops.length &&
    reach.hops.every((hop, i) => hop === many.hops[i])
      ? valueAt(column.place, reach.column)
      : refuse('Over a to-many path, jsonAgg takes only columns at the end of that path. Use include for more.'),
  );
  return aggregateOver(rows, listOf(scopeAt(rows, column), name, keys, values, options));
}

export const listAggregates = {
  arrayAgg: (scope: NameScope, input: unknown, options?: AggregateOptions) =>
    aggregate(scope, 'arrayAgg', { arrayAgg: input }, options),
  jsonAgg: (scope: NameScope, fields: unknown, options?: AggregateOptions) =>
    isPlainObject(fields) && Object.keys(fields).length > 0
      ? aggregate(scope, 'jsonAgg', fields, options)
      : refuse("jsonAgg takes an object of named values, such as { title: 'title' }."),
};
