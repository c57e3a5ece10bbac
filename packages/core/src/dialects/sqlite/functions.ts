import { Value } from '../../pieces/bound.js';
import { call, q, type SqlPart } from '../../pieces/piece.js';
import type { Functions } from '../dialect.js';
import { boundJsonPath, standardFunctions } from '../standard.js';

const formats = { year: '%Y', month: '%m', day: '%d', hour: '%H', minute: '%M', second: '%S' };

/** Datetimes are compared as text, so this gives the form that sqlgen writes: a fraction only where there is one. */
const datetime = (args: SqlPart) => q`replace(strftime('%Y-%m-%d %H:%M:%f', ${args}), '.000', '')`;

const create = (): Functions => ({
  ...standardFunctions,
  widen: ({ sql }) => sql,
  // `%` is exact but drops fractions; mod() keeps them but works in floats.
  mod: (dividend, divisor, { kind }) =>
    kind.endsWith('int') ? q`(${dividend} % ${divisor})` : call('mod', dividend, divisor),
  cast: ({ sql }, to, scale) => {
    if (to === 'date') return call('date', sql);
    if (to === 'datetime') return datetime(sql);
    if (to === 'decimal' && scale !== undefined) return call('round', sql, String(scale));
    return q`cast(${sql} as ${{ int: 'integer', float: 'real', decimal: 'numeric', text: 'text' }[to]})`;
  },
  now: datetime("'now'"),
  extract: (unit, moment) => q`cast(strftime('${formats[unit]}', ${moment}) as integer)`,
  dateAdd: ({ sql, type }, amount, unit) => {
    // 'floor' ends a shorter month on its last day, as the other engines do.
    const args = q`${sql}, ${amount} || ' ${unit}s'${unit === 'month' || unit === 'year' ? ", 'floor'" : ''}`;
    return type.kind === 'date' ? call('date', args) : datetime(args);
  },
  daysBetween: (from, to) => q`cast(julianday(date(${to})) - julianday(date(${from})) as integer)`,
  stringAgg: (text, separator, order) => q`group_concat(${text}, ${new Value(separator)}${order})`,
  json: (document, path) => q`(${document} -> ${boundJsonPath(path)})`,
  jsonText: (document, path) => {
    const at = boundJsonPath(path);
    return q`case json_type(${document}, ${at}) when 'null' then null when 'text' then ${document} ->> ${at} else ${document} -> ${at} end`;
  },
});

export const functions: Functions = /* @__PURE__ */ create();
