/** Reading and changing JSON documents. `typing/json.ts` describes them for the compiler. */

import type { JsonPath } from '../dialects/dialect.js';
import { refuse, wholeNumber } from '../errors/refuse.js';
import { Expression } from '../model/expression.js';
import { callsIn } from '../model/merging.js';
import { asExpression, bindAs, isAlwaysNull, Literal, nullAs, ofKind, operand } from '../model/operands.js';
import type { NameScope } from '../model/scope.js';
import { q, type SqlPart } from '../pieces/piece.js';
import type { ValueType } from '../schema/definition.js';
import { isPlainObject } from '../values/json.js';
import { JSON_VALUE, TEXT, UNKNOWN } from '../values/value-types.js';

const MAX_INDEX = 2 ** 31 - 1;
const MAX_PATH = 32;
const MAX_KEYS = 1000;
/** A function takes at most 100 arguments on PostgreSQL. */
const KEYS_PER_CALL = 50;

function jsonPath(path: readonly unknown[]): JsonPath {
  if (path.length > MAX_PATH) refuse(`A JSON path has at most ${MAX_PATH} steps.`);
  return path.map((step) =>
    typeof step === 'string' ? step : wholeNumber('An index in a JSON path', step, 0, MAX_INDEX),
  );
}

const pathOf = (given: unknown, what: string) =>
  Array.isArray(given) && given.length > 0
    ? jsonPath([...given])
    : refuse(`${what} takes a path of at least one key or index, such as ['formats', 0].`);

const documentOf = (scope: NameScope, input: unknown, what: string) => ofKind(operand(scope, input), ['json'], what);

const inJson =
  (name: 'json' | 'jsonText', type: ValueType) =>
  (scope: NameScope, input: unknown, ...steps: unknown[]) => {
    const path = jsonPath(steps.length === 1 ? steps.flat() : steps);
    return new Expression(scope.context.dialect.functions[name](documentOf(scope, input, name), path), type, true);
  };

/** A value, param or expression that goes into a document. */
function asJson({ context }: NameScope, given: unknown, what: string): SqlPart {
  const { of } = context.dialect.functions.documents;
  const expression = asExpression(given);
  if (!expression || expression instanceof Literal) {
    const encode = context.codecs.encoder(JSON_VALUE, `A value of ${what}`);
    return of({
      sql: bindAs(context, JSON_VALUE, expression ? expression.value : given, 'alone', encode),
      type: JSON_VALUE,
    });
  }
  if (isAlwaysNull(expression)) return of({ sql: nullAs(context, expression, JSON_VALUE), type: JSON_VALUE });
  if (expression.type === UNKNOWN || expression.type.mode)
    refuse(`${expression.label} has no form in JSON. Give it a codec, or cast it.`);
  return of(ofKind(expression, ['int', 'bigint', 'float', 'boolean', 'text', 'enum', 'uuid', 'json'], what));
}

class Changed extends Expression {}

/**
 * Engines differ where a path leads nowhere: they fail, append, or make what is missing. So the change is made only if
 * `path` ends in an object's key or an element that exists.
 */
function changed(
  { context: { dialect } }: NameScope,
  document: Expression,
  path: JsonPath,
  change: (document: SqlPart) => SqlPart,
): Expression {
  const { json, documents } = dialect.functions;
  const isKey = (step: unknown) => typeof step === 'string';
  const guarded = (each: SqlPart) => {
    const test = isKey(path.at(-1))
      ? q`${documents.typeOf(json(each, path.slice(0, -1)))} = 'object'`
      : q`${documents.typeOf(json(each, path))} <> ''`;
    return q`(case when ${test} then ${change(each)} else ${json(each, [])} end)`;
  };
  let sql = change(document);
  if (!documents.checksKeys || !path.every(isKey)) {
    // An earlier change is worked out once, so that a chain of them does not triple at each step.
    const { hasAggregate, hasWindow } = callsIn(sql);
    sql =
      document instanceof Changed && dialect.correlatedDerived && !hasAggregate && !hasWindow
        ? q`(select ${guarded('"j.".d')} from (select ${document} as d limit 1) as "j.")`
        : guarded(document);
  }
  return new Changed(sql, JSON_VALUE, document.nullable);
}

const create = () => ({
  json: inJson('json', JSON_VALUE),
  jsonText: inJson('jsonText', TEXT),
  jsonSet(scope: NameScope, input: unknown, at: unknown, given: unknown) {
    const [path, value] = [pathOf(at, 'jsonSet'), asJson(scope, given, 'jsonSet')];
    const { set } = scope.context.dialect.functions.documents;
    return changed(scope, documentOf(scope, input, 'jsonSet'), path, (document) => set(document, path, value));
  },
  jsonMerge(scope: NameScope, input: unknown, object: unknown) {
    if (!isPlainObject(object) || Object.keys(object).length > MAX_KEYS)
      refuse(`jsonMerge takes an object of at most ${MAX_KEYS} keys.`);
    const entries = Object.entries(object)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => [key, asJson(scope, value, 'jsonMerge')] as const);
    const { merge } = scope.context.dialect.functions.documents;
    return changed(scope, documentOf(scope, input, 'jsonMerge'), [''], (document) => {
      let sql = scope.context.dialect.functions.json(document, []);
      for (let i = 0; i < entries.length; i += KEYS_PER_CALL) sql = merge(sql, entries.slice(i, i + KEYS_PER_CALL));
      return sql;
    });
  },
  jsonRemove(scope: NameScope, input: unknown, at: unknown) {
    const path = pathOf(at, 'jsonRemove');
    const { remove } = scope.context.dialect.functions.documents;
    return changed(scope, documentOf(scope, input, 'jsonRemove'), path, (document) => remove(document, path));
  },
});

export const jsonFunctions = /* @__PURE__ */ create();
