import { refuse, shown } from '../../errors/refuse.js';
import type { ColumnSpec, TypeName } from '../definition.js';
import { type Spelling, sized, words } from '../spelling.js';
import { storageClassOf } from '../stored-column.js';

const spellings: Partial<Record<TypeName, string>> = {
  boolean: 'tinyint(1)',
  text: 'longtext',
  blob: 'longblob',
  uuid: 'char(36)',
};

/** The catalog is in utf8mb3, and turns any other character into a question mark. */
export const beyondCatalog = /[\u{10000}-\u{10ffff}]/u;

/** Values of these types are stored apart from the row. They take a default only as an expression. */
export const isLarge = ({ type }: ColumnSpec): boolean => type === 'text' || type === 'blob' || type === 'json';

function labelled(spell: Spelling, column: ColumnSpec): string {
  const { type, name, labels = [] } = column;
  if (labels.some((label) => label.endsWith(' '))) {
    spell.lacks(`labels that end in a space, as one of ${shown(name)} does`, 'Remove the space');
  }
  if (type === 'set' && labels.some((label) => label === '' || label.includes(','))) {
    spell.lacks(`set labels that are empty or hold a comma, as one of ${shown(name)} does`, 'Change the label');
  }
  // The usual collations take labels that differ only in case or accents for one.
  const folded = labels.map((label) => label.normalize('NFKD').replace(/\p{M}/gu, '').toUpperCase());
  return words(`${type}${spell.labels(column)}`, new Set(folded).size < labels.length && 'collate utf8mb4_bin');
}

export function typeOf(spell: Spelling, column: ColumnSpec): string {
  if (column.type === 'array') spell.lacks(`array type for ${shown(column.name)}`, 'Use column.json() or column.set()');
  if (column.type === 'native') return spell.native(column);
  if (column.labels) return labelled(spell, column);
  return words(spellings[column.type] ?? sized(column.type, column), column.unsigned && 'unsigned');
}

/** Text keeps the collation that it had, and with that its character set, unless its type names one. */
export function collatedType(spell: Spelling, column: ColumnSpec, collation: string | undefined): string {
  const type = typeOf(spell, column);
  const named = /^n|\b(collate|charset|char(acter)? set|binary|byte|ascii|unicode)\b/i.test(
    type.replace(/\(.*\)/s, ''),
  );
  return words(type, collation && storageClassOf(type) === 'text' && !named && `collate ${collation}`);
}

function defaultOf(spell: Spelling, column: ColumnSpec): string | undefined {
  const given = column.default;
  if (given?.is === 'sql') return spell.expression(given.sql);
  if (given?.is === 'now') {
    if (column.type === 'datetime' && spell.zone) {
      spell.lacks(`default of now in the timezone ${spell.zone}`, `Make ${shown(column.name)} a column.timestamp()`);
    }
    return `current_timestamp(${column.scale})`;
  }
  if (!given || (given.value === null && column.nullable)) return undefined;
  return isLarge(column) ? `(${spell.value(column, given.value)})` : spell.value(column, given.value);
}

export function commentOf(spell: Spelling, comment: string | undefined): string | undefined {
  if (comment === undefined) return undefined;
  if (beyondCatalog.test(comment))
    refuse('MySQL and MariaDB cannot keep an emoji or the like in a comment. Remove it.');
  return `comment ${spell.text(comment)}`;
}

/** All of a column's definition that follows its name. */
export function definitionOf(spell: Spelling, column: ColumnSpec, collation?: string): string {
  const fallback = defaultOf(spell, column);
  return words(
    collatedType(spell, column, collation),
    column.nullable ? 'null' : 'not null',
    fallback && `default ${fallback}`,
    column.autoIncrement && 'auto_increment',
    commentOf(spell, column.comment),
  );
}
