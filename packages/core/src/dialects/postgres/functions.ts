import { Value } from '../../pieces/bound.js';
import { list, q, type SqlPart } from '../../pieces/piece.js';
import type { Functions, JsonPath, Typed } from '../dialect.js';
import { standardFunctions } from '../standard.js';
import { documents } from './documents.js';

const stepSql = (step: string | number) => (typeof step === 'number' ? String(step) : q`${new Value(step)}::text`);

/** A number is an index and a string a key, which `#>` would not tell apart. */
function descend(document: SqlPart, path: JsonPath): SqlPart {
  return path.reduce<SqlPart>((part, step) => {
    // `-> 0` takes a string or number for its own first element.
    if (step === 0) return q`jsonb_path_query_first(${part}, 'strict $[0]', '{}', true)`;
    return q`(${part} -> ${stepSql(step)})`;
  }, q`${document}::jsonb`);
}

/** A 32-bit float that goes straight to NUMERIC keeps only six digits. */
const wide = ({ sql, type }: Typed): SqlPart => (type.kind === 'float' ? q`${sql}::float8` : sql);

/** Spelled as an index on it is: `doc -> 'a' ->> 'b'`. */
function jsonText(document: SqlPart, path: JsonPath): SqlPart {
  const last = path.at(-1);
  if (!last) return q`(${descend(document, path)} #>> '{}')`;
  return q`(${descend(document, path.slice(0, -1))} ->> ${stepSql(last)})`;
}

const create = (): Functions => ({
  ...standardFunctions,
  // A CITEXT would go on ignoring case.
  collate: (text, name) => standardFunctions.collate(q`${text}::text`, name),
  random: 'random()',
  widen: ({ sql, type }) => (type.kind === 'int' ? q`${sql}::bigint` : wide({ sql, type })),
  mod: (dividend, divisor) => q`mod(${dividend}::numeric, ${divisor}::numeric)`,
  round: (number, digits) => q`round(${wide(number)}::numeric, ${String(digits)})`,
  cast: ({ sql, type }, to, scale) => {
    const from = type.kind === 'boolean' ? q`${sql}::int` : wide({ sql, type });
    if (to === 'int') return q`trunc(${from}::numeric)::bigint`;
    if (to === 'decimal')
      return scale === undefined ? q`${from}::numeric` : q`round(${from}::numeric, ${String(scale)})`;
    return q`${from}::${{ float: 'float8', text: 'text', date: 'date', datetime: 'timestamp' }[to]}`;
  },
  now: 'statement_timestamp()',
  extract: (unit, moment) => q`floor(extract(${unit} from ${moment}))::int`,
  dateAdd: ({ sql, type }, amount, unit) =>
    q`(${sql} + ${amount}::float8 * interval '${unit === 'quarter' ? '3 month' : `1 ${unit}`}')${type.kind === 'date' ? '::date' : ''}`,
  // A date would be taken for an instant.
  dateTrunc: (unit, { sql, type }) =>
    type.kind === 'date' ? q`date_trunc('${unit}', ${sql}::timestamp)::date` : q`date_trunc('${unit}', ${sql})`,
  daysBetween: (from, to) => q`(${to}::date - ${from}::date)`,
  stringAgg: (text, separator, order) => q`string_agg(${text}::text, ${new Value(separator)}::text${order})`,
  // STRING_AGG would sort an enum, and tell a CITEXT apart, as plain text.
  distinctStringAgg: (text, separator, direction) =>
    q`array_to_string(array_agg(distinct ${text} order by ${text} ${direction ?? ''}) filter (where ${text} is not null), ${new Value(separator)}::text)`,
  json: descend,
  jsonText,
  match: (columns, words, operators) => {
    const text = list(
      columns.map((column) => q`coalesce(${column}::text, '')`),
      " || ' ' || ",
    );
    return q`to_tsvector(${text}) @@ ${operators ? 'websearch_to_tsquery' : 'plainto_tsquery'}(${words})`;
  },
  regexp: ({ sql, type }, pattern) => q`${sql}${type.kind === 'text' ? '' : '::text'} ~ ${pattern}`,
  documents,
});

export const functions: Functions = /* @__PURE__ */ create();
