/** SQLite has no test of whether one document contains another, so each value of the part is looked for. */

import { boundJsonPath } from '../../dialects/standard.js';
import { ValueError } from '../../errors/errors.js';
import type { Expression } from '../../model/expression.js';
import { and, predicate } from '../../model/junction.js';
import { Value } from '../../pieces/bound.js';
import { q, type SqlPart } from '../../pieces/piece.js';
import type { JsonValue } from '../../values/json.js';

/** SQLite counts each subquery against its limit on the depth of an expression. */
const MAX_NESTED_ARRAYS = 10;

function holds(document: SqlPart, path: SqlPart, part: JsonValue, depth: number): Expression {
  const isA = (types: string) => predicate(q`json_type(${document}, ${path}) in ('${types}')`, true);
  if (part === null || typeof part === 'boolean') return isA(String(part));
  if (typeof part !== 'object') {
    // Both sides are parsed alike, so that a long number is rounded alike.
    const isEqual = predicate(q`${document} ->> (${path}) = ${new Value(JSON.stringify(part))} ->> '$'`, true);
    return and([isA(typeof part === 'string' ? 'text' : "integer', 'real"), isEqual]);
  }
  if (!Array.isArray(part)) {
    const at = (key: string) => q`${path} || substr(${boundJsonPath([key])}, 2)`;
    return and([isA('object'), ...Object.entries(part).map(([key, each]) => holds(document, at(key), each, depth))]);
  }
  if (depth >= MAX_NESTED_ARRAYS)
    throw new ValueError(`On SQLite, 'contains' takes at most ${MAX_NESTED_ARRAYS} arrays inside each other.`);
  const row = `"e.${depth}"`;
  const found = (each: JsonValue) =>
    q`exists (select 1 from json_each(${document}, ${path}) as ${row} where ${holds(document, q`${path} || '[' || ${row}.key || ']'`, each, depth + 1)})`;
  return and([isA('array'), ...part.map((each) => predicate(found(each), false))]);
}

export const emulatedContains = (document: SqlPart, part: JsonValue): SqlPart =>
  q`case when ${document} is not null then ${holds(document, "'$'", part, 0)} is true end`;
