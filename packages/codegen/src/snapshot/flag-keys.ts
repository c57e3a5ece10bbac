/** A TINYINT(1) is taken for a boolean, but some schemas use it for small ids. */

import { type DraftColumn, type DraftTable, findColumn, listed, qualified, type Warn } from './draft.js';

const isFlag = ({ kind, native }: DraftColumn) => kind === 'boolean' && native === 'tinyint';

/** Makes a number of each one that is a foreign key to a number, and gives those. */
export function numberFlagKeys(tables: readonly DraftTable[]): DraftColumn[] {
  const place = (schema: string | undefined, name: string) => qualified(schema, name).toLowerCase();
  const byName = new Map(tables.map((table) => [place(table.source.schema, table.source.name), table]));
  const pairs = tables.flatMap(({ source, columns }) =>
    source.foreignKeys.flatMap((key) =>
      key.columns.flatMap((name, at) => {
        const own = findColumn(columns, name);
        const parent = byName.get(place(key.schema, key.table));
        const target =
          parent && findColumn(parent.columns, key.targetColumns[at] ?? parent.source.primaryKey[at] ?? '');
        return own && target && isFlag(own) ? [{ own, target }] : [];
      }),
    ),
  );
  const numbered: DraftColumn[] = [];
  // A key may lead to another such key.
  for (let before = -1; before < numbered.length; ) {
    before = numbered.length;
    for (const { own, target } of pairs) {
      if (isFlag(own) && target.kind.endsWith('int'))
        numbered.push(Object.assign(own, { kind: 'int', bits: target.bits }));
    }
  }
  return numbered;
}

/** Where some are known to be numbers, the others may be too. */
export function warnOfFlags(tables: readonly DraftTable[], numbered: readonly DraftColumn[], warn: Warn): void {
  const named = (test: (column: DraftColumn) => boolean | undefined) =>
    tables.flatMap((table) => table.columns.filter(test).map(({ name }) => `${table.name}.${name}`));
  const numbers = named((each) => numbered.includes(each) || (each.autoIncrement && each.sqlType === 'tinyint(1)'));
  const flags = numbers.length > 0 ? named(isFlag) : [];
  if (flags.length === 0) return;
  const others = flags.length === 1 ? '1 other is read as a boolean' : `${flags.length} others are read as booleans`;
  warn(
    `Some TINYINT(1) columns are keys, and so numbers: ${listed(numbers)}. ${others}: ${listed(flags)}. If those hold numbers too, give the override types: { 'tinyint(1)': 'number' }.`,
  );
}
