/** What cannot be judged. */

import type { DialectName } from '@sqlgen/core';
import type { TableUse } from '../record/queries-file.js';
import { isQuery } from '../sql-text/blocks.js';
import { labelOf, named } from '../sql-text/names.js';
import { flattened, is, namesIn } from '../sql-text/tokens.js';
import { misfitsOf } from './misfits.js';
import type { ExaminedSchema } from './schemas.js';
import { columnIn, mainTable, type Parsed, type Problem, writesOf } from './statement.js';

/** SQL of the user's own may use a column in a way that was not understood. Any change to one that it names is suspect. */
export function ofRawSql(statement: Parsed, own: ExaminedSchema, target: ExaminedSchema): Problem[] {
  const names = namesIn(statement.tokens);
  const isUnderstood = (table: string, column: string, ...kinds: string[]) =>
    statement.uses.some((use) => use.table === table && kinds.includes(use.use) && named(use.columns, column));
  const isSelect = is(statement.tokens[0], 'select');
  const hasStar = flattened(statement.tokens).some((token, at, all) => is(token, '*') && !is(all[at - 2], 'count'));
  return [...names].flatMap((name) =>
    own.tables.called(name).flatMap((table) =>
      table.columns.flatMap((column): Problem[] => {
        const isKnown = statement.uses.some((use) => use.table === table.name);
        if (!names.has(column.name.toLowerCase()) && !(hasStar && !isKnown)) return [];
        const now = columnIn(target, table, column.name);
        const expected = { ...column.type, name: column.name, nullable: column.nullable };
        const isWritten = isUnderstood(table.name, column.name, 'insert', 'update');
        const uses = [
          ...(isWritten || isUnderstood(table.name, column.name, 'read') ? [] : (['read'] as const)),
          ...(isWritten || isSelect || isUnderstood(table.name, column.name, 'compare', 'read')
            ? []
            : (['update'] as const)),
        ];
        const changed = (use: TableUse['use']) =>
          !now ||
          misfitsOf(use, expected, now, statement.dialect).length >
            misfitsOf(use, expected, column, statement.dialect).length;
        const message = `${labelOf(table)}.${column.name} differs between the schemas, and what this SQL does with it is unknown.`;
        return uses.some(changed) && (now || !isKnown) ? [{ level: 'unchecked', table: labelOf(table), message }] : [];
      }),
    ),
  );
}

/** What an engine does not check when it prepares a statement. */
export function ofHiddenWork(statement: Parsed, schema: ExaminedSchema): Problem[] {
  const isReplace = statement.tokens.slice(0, 3).some((token) => is(token, 'replace'));
  const fired = writesOf(statement).flatMap(({ action, table }) =>
    schema.triggers
      .filter((each) => each.table.toLowerCase() === table.name.toLowerCase())
      .filter(({ event }) => event.includes(action) || (isReplace && event.includes('delete')))
      .map(({ name }) => ({
        table: labelOf(table),
        message: `It fires the trigger ${name}, whose body is not checked.`,
      })),
  );
  const names = statement.raw ? namesIn(statement.tokens) : undefined;
  const called = schema.routines
    .filter((name) => names?.has(name.toLowerCase()))
    .map((name) => ({ table: mainTable(statement), message: `It calls ${name}, whose body is not checked.` }));
  const isOpaque =
    statement.tokens.some((token) => is(token, 'merge')) ||
    writesOf(statement).some(({ table }) => schema.tables.find(table)?.view);
  const opaque = {
    table: mainTable(statement),
    message: 'What a MERGE or a write to a view gives each column is not checked.',
  };
  return [...fired, ...called, ...(isOpaque ? [opaque] : [])].map((problem) => ({ level: 'unchecked', ...problem }));
}

/** Why no engine can be asked about a statement, if that is so. `temporary` are the tables that the code makes itself. */
export function reasonToSkip(
  statement: Parsed,
  dialect: DialectName,
  temporary: readonly string[],
): string | undefined {
  if (statement.dialect !== dialect)
    return `It is written for ${statement.dialect}, and the migrations are for ${dialect}.`;
  if (!isQuery(statement.tokens)) return 'It is not a SELECT, INSERT, UPDATE or DELETE, so it was not prepared.';
  const table = statement.raw && temporary.find((name) => namesIn(statement.tokens).has(name));
  return table ? `It uses ${table}, which the code creates for itself.` : undefined;
}
