import type { DraftColumn, DraftTable } from './draft.js';
import { isUnique, type Link } from './relations.js';

/** Kinds that an engine compares without turning one into the other. */
const familyOf = ({ kind }: DraftColumn) =>
  /^(int|bigint|decimal|float|boolean)$/.test(kind)
    ? 'number'
    : /^(text|enum)$/.test(kind)
      ? 'text'
      : kind.replace('datetime', 'date');

const columnOf = ({ columns }: DraftTable, name: string | undefined) =>
  columns.find((each) => each.name === name) as DraftColumn;

/** What is wrong with a relation whose columns are of different types. MySQL would join the text '7ab' to the key 7. */
export function mismatchOf({ child, columns, parent, targetColumns }: Link): string | undefined {
  const pairs = columns.map((name, i) => [columnOf(child, name), columnOf(parent, targetColumns[i])] as const);
  const [own, target] = pairs.find(([a, b]) => familyOf(a) !== familyOf(b)) ?? [];
  if (!own || !target) return undefined;
  const rank = ({ name }: DraftColumn) => 2 * Number(isUnique(parent, [name])) + Number(own.name.endsWith(name));
  const [likely] = parent.columns
    .filter((each) => familyOf(each) === familyOf(own) && rank(each) > 0)
    .sort((a, b) => rank(b) - rank(a));
  const meant = likely && targetColumns.map((name) => `'${name === target.name ? likely.name : name}'`).join(', ');
  const advice = meant ? `Did you mean targetColumns: [${meant}]?` : 'Give targetColumns of the same type.';
  return `joins ${child.name}.${own.name} (${own.sqlType}) to ${parent.name}.${target.name} (${target.sqlType}), so it may fail or find the wrong rows. ${advice}`;
}
