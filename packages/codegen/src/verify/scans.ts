/**
 * Finds the tables that a query can reach only by reading them whole. It goes by the indexes and not by a plan, since a
 * planner that sees empty tables says little of what it would do with full ones.
 */

import { type DialectName, mysql, postgres } from '@sqlgen/core';
import type { CatalogTable } from '../engines/catalog.js';
import type { Block, Source } from '../sql-text/blocks.js';
import type { TableIndex } from '../sql-text/names.js';
import { namesIn, tokensOf } from '../sql-text/tokens.js';
import { type Condition, conditionOf, lookupsFor, type Test, testsIn } from './conditions.js';

export interface Unserved {
  readonly source: Source;
  readonly table: CatalogTable;
  /** Those that the conditions name. */
  readonly columns: readonly string[];
  /** The columns of each index that it would take; none where no plain index would do. */
  readonly indexes: readonly (readonly string[])[];
}

function isIndexed(table: CatalogTable, test: Test, beside: readonly Test[], dialect: DialectName): boolean {
  const [first] = test.columns;
  if (test.kind !== 'other' && first === table.primaryKey[0]) return true;
  const names = (sql: string) => namesIn(tokensOf(sql, dialect));
  return table.indexes.some(({ columns, where, method, invisible }) => {
    const [part] = columns;
    const isTested = (name: string) => beside.some((each) => each.columns.includes(name));
    if (invisible || !part) return false;
    if (where && table.columns.some(({ name }) => names(where).has(name.toLowerCase()) && !isTested(name)))
      return false;
    if (typeof part !== 'string' && 'expression' in part) {
      const isInside = test.columns.every((name) => names(part.expression).has(name.toLowerCase()));
      return (
        isInside && test.calls.length > 0 && test.calls.every((call) => part.expression.toLowerCase().includes(call))
      );
    }
    if ((typeof part === 'string' ? part : part.column) !== first) return false;
    if (method === 'hash') return test.kind === 'equal';
    return method && method !== 'brin' ? test.kind === 'other' : test.kind !== 'other';
  });
}

/** Columns that are compared for equality come first, and then one range. */
function indexFor(tests: readonly Test[]): string[] {
  const of = (kind: Test['kind']) => tests.flatMap((test) => (test.kind === kind ? test.columns : []));
  return [...new Set([...of('equal'), ...of('range').slice(0, 1)])];
}

/** With `evenUnfiltered`, a table that the query means to read whole counts too. */
export function unservedIn(
  block: Block,
  tables: TableIndex<CatalogTable>,
  dialect: DialectName,
  evenUnfiltered = false,
): Unserved[] {
  const filters = block.clauses.flatMap(({ kind, tokens, joined }) =>
    kind === 'filter' ? { joined, condition: conditionOf(tokens, block, tables, dialect) } : [],
  );
  const where = { all: filters.flatMap(({ joined, condition }) => (joined ? [] : condition)) };
  // A left join whose unmatched rows WHERE drops is an inner join, and may be followed backwards.
  const isOuter = (source: Source | undefined) =>
    !!source?.isLeftJoined && !lookupsFor(where, (test) => test.source === source && !test.takesNull);
  const stored = block.sources.flatMap((source) => {
    const table = source.table && tables.find(source.table);
    // The ON of a left join keeps every row of the tables before it.
    const own = filters.filter(({ joined }) => !isOuter(joined) || joined === source);
    const condition: Condition = { all: own.map((each) => each.condition) };
    const tests = testsIn(condition).filter((test) => test.source === source);
    const isByUsing = block.clauses.some(({ kind, joined }) => kind === 'other' && joined);
    const isTarget = block.writes.some((write) => write.source === source && write.action === 'insert');
    return table && !table.view && !isByUsing && !isTarget ? { source, table, condition, tests } : [];
  });
  type Stored = (typeof stored)[number];

  function from(start: Stored | undefined): Unserved[] {
    const waiting = new Set(stored.filter((each) => each !== start));
    const isReady = ({ needs }: Test) => ![...waiting].some(({ source }) => needs.includes(source));
    const lookups = ({ source, condition }: Stored, isUsable: (test: Test) => boolean) =>
      lookupsFor(condition, (test) => test.source === source && isReady(test) && isUsable(test));
    const isServed = (each: Stored) => (test: Test) => isIndexed(each.table, test, each.tests, dialect);
    const unserved: Unserved[] = [];
    while (waiting.size > 0) {
      const all = [...waiting];
      const served = all.find((each) => lookups(each, isServed(each)));
      const next = served ?? all.find((each) => each.tests.some(isReady)) ?? (all[0] as Stored);
      const columns = [...new Set(next.tests.filter(isReady).flatMap((test) => test.columns))];
      if (!served && (columns.length > 0 || evenUnfiltered)) {
        const wanted = lookups(next, ({ kind }) => kind !== 'other')?.filter((tests) => !tests.some(isServed(next)));
        const indexes = new Map(wanted?.map(indexFor).map((index) => [index.join(), index]));
        unserved.push({ source: next.source, table: next.table, columns, indexes: [...indexes.values()] });
      }
      waiting.delete(next);
    }
    return unserved;
  }

  // Where nothing narrows any table, one of them is meant to be read whole, and the engine picks the best.
  const isNarrowed = stored.some(
    ({ source, tests }) =>
      !isOuter(source) && tests.some(({ needs }) => !stored.some((each) => needs.includes(each.source))),
  );
  const starts = stored.filter(({ source }) => !isOuter(source));
  if (isNarrowed || evenUnfiltered || starts.length === 0) return from(undefined);
  return starts.map(from).reduce((best, each) => (each.length < best.length ? each : best));
}

/** MySQL indexes only the first characters of a long text. 191 fit the shortest key in any character set. */
const PREFIX = 191;
const MAX_NAME = 63;

export function createIndex(
  { schema, name, columns }: CatalogTable,
  index: readonly string[],
  dialect: DialectName,
): string {
  const isMysql = dialect.startsWith('m');
  const { quote } = isMysql ? mysql : postgres;
  const parts = index.map((column) => {
    const isLong = isMysql && columns.some((each) => each.name === column && /text|blob/.test(each.type.native ?? ''));
    return quote(column) + (isLong ? `(${PREFIX})` : '');
  });
  const head = `CREATE INDEX ${dialect === 'postgres' ? 'CONCURRENTLY ' : ''}${quote(`${name}_${index.join('_')}_idx`.slice(0, MAX_NAME))}`;
  return `${head} ON ${schema ? `${quote(schema)}.` : ''}${quote(name)} (${parts.join(', ')});`;
}
