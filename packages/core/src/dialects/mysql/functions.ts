import { call, list, q, type SqlPart } from '../../pieces/piece.js';
import { toHex, toUtf8 } from '../../values/bytes.js';
import { familyOf } from '../../values/value-types.js';
import type { DateUnit, Functions, JsonPath } from '../dialect.js';
import { boundJsonPath, standardFunctions } from '../standard.js';
import { documents } from './documents.js';
import { read } from './reading.js';

/** Text where the grammar takes no placeholder. Hex needs no escaping, whatever the `sql_mode`. */
export const hexText = (text: string): string => `x'${toHex(toUtf8(text))}'`;

/** `[0]` takes what is no array for its own first element, so each such step is checked. */
function descend(document: SqlPart, path: JsonPath): SqlPart {
  const upTo = (end: number) => call('json_extract', document, boundJsonPath(path.slice(0, end)));
  const checks = path.flatMap((step, i) => (step === 0 ? [q`json_type(${upTo(i)}) = 'ARRAY'`] : []));
  const found = upTo(path.length);
  return checks.length > 0 ? q`if(${list(checks, ' and ')}, ${found}, null)` : found;
}

/** By arithmetic, which gives NULL for a zero date. DATE_FORMAT would make a day of it. */
function startOf(unit: DateUnit, at: SqlPart): SqlPart {
  const month = q`- interval (day(${at}) - 1) day`;
  const seconds = (size: string) => q`+ interval (time_to_sec(time(${at})) div ${size} * ${size}) second`;
  const step = {
    year: q`- interval (dayofyear(${at}) - 1) day`,
    quarter: q`${month} - interval ((month(${at}) - 1) % 3) month`,
    month,
    week: q`- interval weekday(${at}) day`,
    day: '+ interval 0 day',
    hour: seconds('3600'),
    minute: seconds('60'),
    second: seconds('1'),
  };
  return q`date(${at}) ${step[unit]}`;
}

const create = (): Functions => ({
  ...standardFunctions,
  concat: (parts) => call('concat', ...parts),
  length: (text) => call('char_length', text),
  // A collation fits one character set. Any text converts to this one without loss.
  collate: (text, name) =>
    standardFunctions.collate(/^.(utf8mb4|uca1400)_/i.test(name) ? q`convert(${text} using utf8mb4)` : text, name),
  random: 'rand()',
  // Unsigned arithmetic fails below zero. Many functions give an unsigned result, such as `year` and `row_number`.
  widen: ({ sql, type }) =>
    (type.unsigned || type.native === 'year' || !type.native) && type.kind.endsWith('int')
      ? q`cast(${sql} as ${type.kind === 'int' && type.native ? 'signed' : 'decimal(65)'})`
      : sql,
  mod: (dividend, divisor) => call('mod', dividend, divisor),
  cast: ({ sql, type }, to, scale = 30) => {
    // CONCAT keeps a collation that yields to a column's, where that of CAST would clash with it.
    if (to === 'text') return call('concat', type.kind === 'boolean' ? q`${sql} + 0` : read({ sql, type }));
    if (to === 'float') return q`(${sql} + 0e0)`;
    if (to === 'int') return q`cast(${familyOf(type) === 'int' ? q`truncate(${sql}, 0)` : sql} as signed)`;
    return q`cast(${sql} as ${{ decimal: `decimal(65, ${scale})`, date: 'date', datetime: 'datetime(6)' }[to]})`;
  },
  now: 'now(3)',
  extract: (unit, moment) => call(unit === 'week' ? 'weekofyear' : unit, moment),
  dateTrunc: (unit, { sql, type }) => q`cast(${startOf(unit, sql)} as ${type.kind})`,
  dateAdd: ({ sql }, amount, unit) => q`date_add(${sql}, interval ${amount} ${unit})`,
  daysBetween: (from, to) => call('datediff', to, from),
  stringAgg: (text, separator, order) =>
    q`group_concat(convert(${text} using utf8mb4)${order} separator ${hexText(separator)})`,
  // Converting the text would change which are distinct. So its commas are escaped, and the rest become the separator.
  distinctStringAgg: (text, separator, direction, value) => {
    const joined = (each: SqlPart) =>
      q`convert(group_concat(distinct ${each}${direction ? q` order by ${value} ${direction}` : ''}) using utf8mb4)`;
    if (separator === ',') return joined(text);
    const between = `_utf8mb4 ${hexText(separator.replaceAll('!', '!0'))}`;
    const escaped = joined(q`replace(replace(${text}, '!', '!0'), ',', '!1')`);
    return q`replace(replace(replace(${escaped}, ',', ${between}), '!1', ','), '!0', '!')`;
  },
  json: descend,
  jsonText: (document, path) => {
    const found = descend(document, path);
    return q`if(json_type(${found}) = 'NULL', null, json_unquote(${found}))`;
  },
  match: (columns, words, operators) =>
    q`match (${list(columns)}) against (${words}${operators ? ' in boolean mode' : ''}) > 0`,
  regexp: (text, pattern) => q`${read(text)} regexp ${pattern}`,
  documents,
});

export const functions: Functions = /* @__PURE__ */ create();
