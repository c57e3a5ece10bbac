/** How a column's values reach its new type, and whether they arrive as they were. */

import type { Executor } from '../../execution/executor.js';
import type { ColumnSpec, TableRef } from '../definition.js';
import { hasRow, requireValues, send, wouldLoseValues } from '../engine.js';
import type { Spelling } from '../spelling.js';
import { type ExistingColumn, isNumber, isPadded, isSafe, storageClassOf } from '../stored-column.js';
import { enumOf, typeOf, zoneOf } from './columns.js';

export async function storedColumn(
  executor: Executor,
  table: string,
  name: string,
): Promise<ExistingColumn | undefined> {
  const [row] = await send(
    executor,
    `select format_type(a.atttypid, a.atttypmod), a.attnotnull::int,
    (select c.collnamespace::regnamespace || '.' || quote_ident(c.collname) from pg_collation c
      where c.oid = a.attcollation and c.collname <> 'default')
    from pg_attribute a where a.attrelid = $1::regclass and a.attname = $2`,
    table,
    name,
  );
  if (!row) return undefined;
  const [type, required, collation] = row;
  return {
    type: shortName(String(type)),
    nullable: !Number(required),
    collation: collation ? String(collation) : undefined,
  };
}

const shortName = (type: string) =>
  type
    .toLowerCase()
    .replace(/^(time(?:stamp)?)(\(\d\))? with time zone/, '$1tz$2')
    .replace(' without time zone', '');

/** Without its sizes. */
const baseOf = (type: string) => shortName(type).replace(/\(.*\)/, '');

const onClock = (spell: Spelling, value: string) => `(${value}::text::timestamptz at time zone ${zoneOf(spell)})::text`;
const decoded = (value: string) => `convert_from(${value}::text::bytea, 'UTF8')`;

/** The old types whose own text is not what the new type must be given, each with the text that is. */
function detours(spell: Spelling, name: string, to: string): Record<string, string> {
  const [family, base] = [storageClassOf(to), baseOf(to)];
  if (base === 'bytea') return { bytea: `${name}::text` };
  const instant = `(${name}::text::timestamp at time zone ${zoneOf(spell)})::text`;
  return {
    bytea: decoded(name),
    ...(isNumber(family) && { boolean: `${name}::text::boolean::int::text` }),
    ...((family === 'integer' || family === 'boolean') && { numeric: `regexp_replace(${name}::text, '[.]0*$', '')` }),
    ...((base === 'timestamp' || base === 'date') && { timestamptz: onClock(spell, name) }),
    ...(base === 'timestamptz' && { timestamp: instant, date: instant }),
  };
}

/** What follows USING. Every type converts to and from text. Where the old type is not known, the SQL asks for it. */
export function converted(spell: Spelling, table: TableRef, column: ColumnSpec, stored?: ExistingColumn): string {
  const [name, to] = [spell.name(column.name), typeOf(spell, table, column)];
  const usual = baseOf(to) === 'bytea' ? `convert_to(${name}::text, 'UTF8')::text` : `${name}::text`;
  const special = Object.entries(detours(spell, name, to));
  const cases = special.map(([type, text]) => `when '${type}'::regtype then ${text}`);
  const text = stored
    ? (special.find(([type]) => type === baseOf(stored.type))?.[1] ?? usual)
    : `case pg_typeof(${name}) ${cases.join(' ')} else ${usual} end`;
  return `${text}::${typeOf(spell, table, column, true)}`;
}

/** Whether a value reads the same in its old type and its new one. */
function sameValue(spell: Spelling, was: string, from: string, now: string, to: string): string {
  const [old, next] = [storageClassOf(from), storageClassOf(to)];
  const padded = isPadded(old) || isPadded(next);
  const [before, after] = [was, now].map((value, i) => {
    const base = baseOf(i === 0 ? from : to);
    const clocked = base === 'timestamptz' && old === 'moment' && next === 'moment' && baseOf(from) !== baseOf(to);
    const text = base === 'bytea' ? decoded(value) : clocked ? onClock(spell, value) : `${value}::text`;
    const padding = spell.text('(\\.\\d*[1-9])0+\\M|\\.0+\\M| 00:00:00(\\.0+)?$');
    return `${padded ? `regexp_replace(${text}, ${padding}, ${spell.text('\\1')}, 'g')` : text} collate "C"`;
  });
  if (baseOf(from) === 'boolean') return `${after} in (${before}, ${was}::int::text)`;
  if (next === 'boolean' && !to.endsWith(']')) return `${before} in (${after}, ${now}::int::text)`;
  // A float may be written with an exponent.
  if (isNumber(old) && isNumber(next) && !to.endsWith(']')) return `${was}::text::numeric = ${now}::text::numeric`;
  // The clock shows the same time twice when summer time ends.
  if (baseOf(from) === 'timestamptz' && /^(timestamp|date)$/.test(baseOf(to))) {
    return `${was} = ${now}::timestamp at time zone ${zoneOf(spell)}`;
  }
  // The cast to text of a type such as inet says more than its usual form.
  return `${before} = ${after}${next === 'other' ? ` or concat(${was}) collate "C" = concat(${now})` : ''}`;
}

/** Refuses a change unless each value comes out as it went in. */
export async function requireKept(
  executor: Executor,
  spell: Spelling,
  table: TableRef,
  column: ColumnSpec,
  stored: ExistingColumn,
): Promise<void> {
  if (stored.nullable) await requireValues(executor, spell, table, column);
  const [name, to] = [spell.name(column.name), typeOf(spell, table, column)];
  // These take exactly their labels, any bytes and any document.
  const exact = enumOf(spell, table, column) || to === 'bytea' || storageClassOf(to) === 'json';
  if (exact || isSafe(stored.type, to)) return;
  const same = sameValue(spell, name, stored.type, `(${converted(spell, table, column, stored)}::${to})`, to);
  if (await hasRow(executor, spell.table(table), `${name} is not null and (${same}) is not true`)) {
    wouldLoseValues(spell.tableName(table), column.name);
  }
}
