import { Value } from '../../pieces/bound.js';
import { call, q, type SqlPart } from '../../pieces/piece.js';
import type { DateUnit, Functions } from '../dialect.js';
import { boundJsonPath, standardFunctions } from '../standard.js';
import { datetime } from './datetimes.js';
import { documents } from './documents.js';

const formats = { year: '%Y', month: '%m', day: '%d', hour: '%H', minute: '%M', second: '%S' };

const field = (format: string, args: SqlPart) => q`cast(strftime('${format}', ${args}) as integer)`;

function extract(unit: DateUnit, moment: SqlPart): SqlPart {
  if (unit === 'quarter') return q`((${field('%m', moment)} + 2) / 3)`;
  // An ISO week belongs to the year of its Thursday.
  if (unit === 'week') return q`((${field('%j', q`${moment}, '-3 days', 'weekday 4'`)} + 6) / 7)`;
  return field(formats[unit], moment);
}

function startOf(unit: DateUnit, moment: SqlPart): SqlPart {
  if (unit === 'quarter') return q`${moment}, 'start of month', -((${field('%m', moment)} - 1) % 3) || ' months'`;
  if (unit === 'week') return q`date(${moment}), '-6 days', 'weekday 1'`;
  const clock = ({ hour: '%H:00', minute: '%H:%M', second: '%H:%M:%S' } as Record<string, string>)[unit];
  return clock ? q`strftime('%Y-%m-%d ${clock}', ${moment})` : q`${moment}, 'start of ${unit}'`;
}

const create = (): Functions => ({
  ...standardFunctions,
  // The top 53 bits, which a float holds exactly.
  random: '((random() >> 11) / 9007199254740992.0 + 0.5)',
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
  extract,
  dateTrunc: (unit, { sql, type }) => call(type.kind, startOf(unit, sql)),
  dateAdd: ({ sql, type }, amount, unit) => {
    const [times, step] = unit === 'week' ? [' * 7', 'day'] : unit === 'quarter' ? [' * 3', 'month'] : ['', unit];
    // 'floor' ends a shorter month on its last day, as the other engines do.
    const args = q`${sql}, (${amount}${times}) || ' ${step}s'${step === 'month' || step === 'year' ? ", 'floor'" : ''}`;
    return type.kind === 'date' ? call('date', args) : datetime(args);
  },
  daysBetween: (from, to) => q`cast(julianday(date(${to})) - julianday(date(${from})) as integer)`,
  stringAgg: (text, separator, order) => q`group_concat(${text}, ${new Value(separator)}${order})`,
  // A distinct aggregate takes one argument, and so no separator.
  distinctStringAgg: (text, separator, direction) => {
    const texts = q`distinct ${text}${direction ? q` order by ${text} ${direction}` : ''}`;
    if (separator === ',') return call('group_concat', texts);
    return q`(select group_concat(value, ${new Value(separator)}) from json_each(json_group_array(${texts})) as "e.")`;
  },
  json: (document, path) => q`(${document} -> ${boundJsonPath(path)})`,
  jsonText: (document, path) => {
    const at = boundJsonPath(path);
    return q`case json_type(${document}, ${at}) when 'null' then null when 'text' then ${document} ->> ${at} else ${document} -> ${at} end`;
  },
  documents,
});

export const functions: Functions = /* @__PURE__ */ create();
