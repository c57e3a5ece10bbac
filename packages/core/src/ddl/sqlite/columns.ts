import { shown } from '../../errors/refuse.js';
import type { ColumnSpec, TypeName } from '../definition.js';
import { type Spelling, sized, words } from '../spelling.js';
import { rangeOf } from '../value-type.js';

/** A type's name must hold `text` for SQLite to keep '12' or '1e5' as text. Pull reads the first word. */
const spellings: Partial<Record<TypeName, string>> = {
  json: 'json text',
  uuid: 'uuid text',
  enum: 'text',
  varbinary: 'blob',
};

export function typeOf(spell: Spelling, column: ColumnSpec): string {
  const { type, name } = column;
  if (type === 'set' || type === 'array') spell.lacks(`${type} type for ${shown(name)}`, 'Use column.json()');
  if (type === 'native') return spell.native(column);
  // Only a key of exactly this type counts up.
  return column.autoIncrement ? 'integer' : (spellings[type] ?? sized(type, column));
}

/** SQLite stores any value in any column, so a check does what the type does elsewhere. */
function conditionOf(spell: Spelling, column: ColumnSpec): string | undefined {
  const { type, size, unsigned } = column;
  const name = spell.name(column.name);
  if (type === 'enum') return `${name} in ${spell.labels(column)}`;
  if (type === 'boolean') return `${name} in (0, 1)`;
  if (type === 'json') return `${name} is null or json_valid(${name})`;
  if (type === 'char' || type === 'varchar' || type === 'varbinary') return `length(${name}) <= ${size}`;
  const range = type === 'bigint' ? undefined : rangeOf(column);
  return range ? `${name} between ${range.join(' and ')}` : unsigned ? `${name} >= 0` : undefined;
}

function defaultOf(spell: Spelling, column: ColumnSpec): string | undefined {
  const given = column.default;
  if (given?.is === 'sql') return spell.expression(given.sql);
  if (given?.is !== 'now') return given && spell.value(column, given.value);
  if (spell.zone)
    spell.lacks(`default of now in the timezone ${spell.zone}`, `Give ${shown(column.name)} its value in each insert`);
  // Whole seconds have no fraction, as in the dates that sqlgen writes, since they are compared as text.
  return column.scale ? "(replace(strftime('%Y-%m-%d %H:%M:%f', 'now'), '.000', ''))" : 'current_timestamp';
}

/** SQLite has no comments but those in a table's text. */
export function commentOf(comment: string | undefined): string | undefined {
  return comment === undefined ? undefined : `/* ${comment.replaceAll('*/', '* /')} */`;
}

export function definitionOf(spell: Spelling, column: ColumnSpec): string {
  const [fallback, condition] = [defaultOf(spell, column), conditionOf(spell, column)];
  return words(
    spell.name(column.name),
    typeOf(spell, column),
    commentOf(column.comment),
    column.nullable ? 'null' : 'not null',
    column.autoIncrement && 'primary key autoincrement',
    fallback && `default ${fallback}`,
    condition && `check (${condition})`,
  );
}

/** Finds the values other than NULL that SQLite has kept as they were, because they are not of the column's new type. */
export function misfitOf(spell: Spelling, column: ColumnSpec): string | undefined {
  const { type, scale } = column;
  const name = spell.name(column.name);
  if (rangeOf(column)) return `typeof(${name}) <> 'integer'`;
  const notNumber = `typeof(${name}) in ('text', 'blob')`;
  if (type === 'decimal') return `${notNumber} or (typeof(${name}) = 'real' and ${name} <> round(${name}, ${scale}))`;
  if (type === 'float' || type === 'double') return notNumber;
  if (type === 'date') return `${name} is not date(${name})`;
  if (type === 'time' || type === 'datetime' || type === 'timestamp') {
    const shape = type === 'time' ? '[0-9][0-9]:*' : '[0-9][0-9][0-9][0-9]-*';
    return `typeof(${name}) <> 'text' or ${name} not glob '${shape}' or julianday(${name}) is null`;
  }
  // SQLite cannot tell whether bytes are text.
  return type === 'blob' || type === 'varbinary' || type === 'native' ? undefined : `typeof(${name}) = 'blob'`;
}
