/** Holds one statement against both schemas. */

import { labelOf } from '../sql-text/names.js';
import { flattened, is } from '../sql-text/tokens.js';
import { misfitsOf } from './misfits.js';
import { keysBeyond, risksOf } from './risks.js';
import type { ExaminedSchema } from './schemas.js';
import { columnIn, mainTable, type Parsed, type Problem, tableOf, writesOf } from './statement.js';
import { ofHiddenWork, ofRawSql } from './unchecked.js';

/** What the code expects, against what the columns are. `other` tells which tables the migrations are about at all. */
function ofColumns({ uses, dialect }: Parsed, schema: ExaminedSchema, other: ExaminedSchema): Problem[] {
  return uses.flatMap((use) =>
    use.columns.flatMap((expected): Problem[] => {
      const about = { table: labelOf(tableOf(use)), column: expected.name };
      const label = `${about.table}.${expected.name}`;
      const column = columnIn(schema, tableOf(use), expected.name);
      if (!column)
        return columnIn(other, tableOf(use), expected.name)
          ? [{ level: 'broken', ...about, message: `${label} does not exist.` }]
          : [];
      return misfitsOf(use.use, expected, column, dialect).map(({ problem, isRisk }) => ({
        level: isRisk ? 'risk' : 'broken',
        ...about,
        message: `${label} ${problem}.`,
      }));
    }),
  );
}

/** An engine prepares an insert that lacks a required column, and refuses it only when it runs. The code is for `own`. */
function ofInserts(statement: Parsed, schema: ExaminedSchema, own: ExaminedSchema): Problem[] {
  const hasDefaults = flattened(statement.tokens).some((token) => is(token, 'default'));
  return writesOf(statement).flatMap(({ action, table: name, columns }): Problem[] => {
    const table = schema.tables.find(name);
    const given = (columns ?? own.tables.find(name)?.columns.map((column) => column.name))?.map((each) =>
      each.toLowerCase(),
    );
    if (!table || !given || table.view || action !== 'insert') return [];
    const mayBeFilled = schema.triggers.some((each) => each.table === table.name && each.event.includes('insert'));
    return table.columns.flatMap(({ name: column, optional, computed }): Problem[] => {
      const mayBeDefault = hasDefaults && !!columnIn(own, name, column)?.optional;
      if (optional || computed || (given.includes(column.toLowerCase()) && !mayBeDefault)) return [];
      const message = `${labelOf(table)}.${column} is required, and this insert does not give it.`;
      return [{ level: mayBeFilled ? 'risk' : 'broken', table: labelOf(table), column, message }];
    });
  });
}

/** What the engine says. `other` helps to name the column that it misses. */
function ofEngine(statement: Parsed, schema: ExaminedSchema, other: ExaminedSchema): Problem[] {
  const answer = schema.answers.get(statement.sql);
  if (!answer) return [];
  if (answer.refusal !== undefined) {
    const missing = ofColumns(statement, schema, other).find(({ message }) => message.endsWith(' does not exist.'));
    const message = `The engine refuses it: ${answer.refusal.replace(/\.$/, '')}.`;
    return [{ level: 'broken', table: mainTable(statement), ...missing, message }];
  }
  // MariaDB describes no RETURNING.
  const lacking = answer.names.length > 0 ? statement.results?.filter(({ name }) => !answer.names.includes(name)) : [];
  return (lacking ?? []).map(({ name }) => ({
    level: 'broken',
    table: mainTable(statement),
    message: `The result has no column ${name}.`,
  }));
}

/** What is wrong only because the code was written for `own`. */
function ofChanges(statement: Parsed, own: ExaminedSchema, target: ExaminedSchema): Problem[] {
  const problems = statement.uses.flatMap((use) =>
    risksOf(use, own, target).map((message): Problem => ({ level: 'risk', table: labelOf(tableOf(use)), message })),
  );
  const reactsToAnyKey = statement.tokens.some(
    (token, at) => is(token, 'duplicate', 'ignore', 'conflict') || (at < 3 && is(token, 'replace')),
  );
  for (const { action, table: name, columns } of writesOf(statement)) {
    const [known, table] = [own.tables.find(name), target.tables.find(name)];
    if (!known || !table || action !== 'insert') continue;
    const add = (message: string) => problems.push({ level: 'broken', table: labelOf(table), message });
    for (const { text } of reactsToAnyKey ? keysBeyond(known, table) : [])
      add(`${labelOf(table)} has no unique key on ${text}, so this statement inserts a duplicate.`);
    if (!columns && known.columns.some((column, at) => column.name !== table.columns[at]?.name))
      add(`This insert names no columns, and those of ${labelOf(table)} are in another order.`);
  }
  return problems;
}

/** The problems of a statement on the schema that it was written for, and on the `other`. A first deploy has only one. */
export function judge(
  statement: Parsed,
  own: ExaminedSchema,
  other: ExaminedSchema,
): { own: Problem[]; other: Problem[] } {
  const isRefused = (schema: ExaminedSchema) => schema.answers.get(statement.sql)?.refusal !== undefined;
  const refusal = own.answers.get(statement.sql)?.refusal;
  if (refusal?.startsWith('no such function')) {
    const message = `SQLite cannot prepare it without the program's own functions: ${refusal}.`;
    return { own: [{ level: 'unchecked', table: mainTable(statement), message }], other: [] };
  }
  const [here, there] = [ofColumns(statement, own, other), ofColumns(statement, other, own)];
  // A misfit on both schemas is none of the migrations' doing: an override says that the data is narrower than its column.
  const only = (some: Problem[], rest: Problem[]) =>
    some.filter(({ message }) => !rest.some((each) => each.message === message));
  const isOnBoth = ({ table, column }: Problem) =>
    !there.some((each) => each.table === table && each.column === column && each.message.endsWith(' does not exist.'));
  const isOfCodec = ({ column }: Problem) => statement.results?.some(({ name }) => name === column);
  const doubts = here.filter((each) => isOfCodec(each) && there.some(({ message }) => message === each.message));
  return {
    own: [
      ...ofEngine(statement, own, other),
      ...(isRefused(own) ? [] : [...ofInserts(statement, own, own), ...only(here, there).filter(isOnBoth)]),
      ...doubts.map((problem): Problem => ({ ...problem, level: 'risk' })),
      ...ofHiddenWork(statement, own),
    ],
    other:
      other === own
        ? []
        : isRefused(other)
          ? ofEngine(statement, other, own)
          : [
              ...ofEngine(statement, other, own),
              ...ofInserts(statement, other, own),
              ...only(there, here),
              ...ofChanges(statement, own, other),
              ...(statement.raw ? ofRawSql(statement, own, other) : []),
              ...ofHiddenWork(statement, other),
            ],
  };
}
