/** better-sqlite3, `node:sqlite` and `bun:sqlite` behind one face. */

import { ValueError } from '@sqlgen/core';
import { misconfigured } from '../config/checks.js';
import { checkOneStatement } from './statement-text.js';

type Rows = unknown[][];

export interface Prepared {
  readonly givesRows: boolean;
  columns(): string[];
  /** `exact` asks for integers as bigints. */
  all(values: unknown[], exact: boolean): Rows;
  iterate(values: unknown[], exact: boolean): Iterator<unknown[]>;
  run(values: unknown[]): { changes: number | bigint; lastInsertRowid: number | bigint };
}

export interface Handle {
  readonly native: object;
  readonly file: string;
  isOpen(): boolean;
  inTransaction(): boolean;
  prepare(text: string): Prepared;
  close(): void;
}

interface CommonStatement {
  columns(): { name: string }[];
  all(...values: unknown[]): Rows;
  iterate(...values: unknown[]): Iterator<unknown[]>;
  run(...values: unknown[]): ReturnType<Prepared['run']>;
}

interface BetterDatabase {
  readonly name: string;
  readonly open: boolean;
  readonly inTransaction: boolean;
  prepare(text: string): CommonStatement & { reader: boolean; raw(on: boolean): void; safeIntegers(on: boolean): void };
  close(): void;
}

interface NodeDatabase {
  readonly isOpen: boolean;
  readonly isTransaction: boolean;
  location?(): string | null;
  prepare(text: string): CommonStatement & {
    sourceSQL: string;
    setReturnArrays(on: boolean): void;
    setReadBigInts(on: boolean): void;
  };
  close(): void;
}

interface BunDatabase {
  readonly filename: string;
  readonly inTransaction: boolean;
  prepare(text: string): Pick<CommonStatement, 'run'> & {
    readonly columnNames: string[];
    values(...values: unknown[]): Rows;
    safeIntegers(on: boolean): void;
  };
  close(): void;
}

const namesOf = (statement: CommonStatement) => statement.columns().map((column) => column.name);

function betterHandle(database: BetterDatabase): Handle {
  return {
    native: database,
    file: database.name,
    isOpen: () => database.open,
    inTransaction: () => database.inTransaction,
    close: () => database.close(),
    prepare(text) {
      const statement = database.prepare(text);
      if (statement.reader) statement.raw(true);
      let isExact: boolean | undefined;
      const reading = (exact: boolean) => {
        if (exact !== isExact) statement.safeIntegers(exact);
        isExact = exact;
        return statement;
      };
      return {
        givesRows: statement.reader,
        columns: () => namesOf(statement),
        all: (values, exact) => reading(exact).all(values),
        iterate: (values, exact) => reading(exact).iterate(values),
        run: (values) => reading(true).run(values),
      };
    },
  };
}

/** `node:sqlite` throws on an integer past 2^53 unless it is asked for bigints, so it always is. */
function rounded(row: unknown[]): unknown[] {
  for (let i = 0; i < row.length; i++) if (typeof row[i] === 'bigint') row[i] = Number(row[i]);
  return row;
}

/** `node:sqlite` binds NULL for bytes that have no memory behind them. */
const bindable = (values: unknown[]) =>
  values.map((value) =>
    ArrayBuffer.isView(value) && value.byteLength === 0 ? new Uint8Array(new ArrayBuffer(1), 0, 0) : value,
  );

function nodeHandle(database: NodeDatabase): Handle {
  if (!database.location) misconfigured('This node:sqlite is too old. Use Node 22.16 or later, or better-sqlite3.');
  return {
    native: database,
    file: (database.isOpen && database.location()) || ':memory:',
    isOpen: () => database.isOpen,
    inTransaction: () => database.isOpen && database.isTransaction,
    close: () => database.close(),
    prepare(text) {
      const statement = database.prepare(text);
      // It prepares the first statement of several, and drops the others without a word.
      const rest = text.slice(statement.sourceSQL.length).replace(/--.*|\/\*[\s\S]*?(\*\/|$)/g, '');
      if (/[^\s;]/.test(rest)) throw new RangeError('The supplied SQL string contains more than one statement');
      statement.setReturnArrays(true);
      statement.setReadBigInts(true);
      return {
        givesRows: statement.columns().length > 0,
        columns: () => namesOf(statement),
        all(values, exact) {
          const rows = statement.all(...bindable(values));
          return exact ? rows : rows.map(rounded);
        },
        *iterate(values, exact) {
          const rows = statement.iterate(...bindable(values));
          for (const row of { [Symbol.iterator]: () => rows }) yield exact ? row : rounded(row);
          // The statement must stay reachable while its rows are read: some versions let it be collected.
          statement.setReadBigInts(true);
        },
        run: (values) => statement.run(...bindable(values)),
      };
    },
  };
}

function bunHandle(database: BunDatabase): Handle {
  let changes: ReturnType<BunDatabase['prepare']> | undefined;
  const inTransaction = () => {
    try {
      return database.inTransaction;
    } catch {
      // It is closed.
      return undefined;
    }
  };
  return {
    native: database,
    file: database.filename,
    isOpen: () => inTransaction() !== undefined,
    inTransaction: () => !!inTransaction(),
    close: () => database.close(),
    prepare(text) {
      checkOneStatement(text);
      const statement = database.prepare(text);
      let width = 0;
      const all = (values: unknown[], exact: boolean) => {
        statement.safeIntegers(exact);
        const rows = statement.values(...bindable(values));
        width = rows[0]?.length ?? 0;
        return rows;
      };
      return {
        givesRows: statement.columnNames.length > 0,
        columns() {
          if (statement.columnNames.length >= width) return statement.columnNames;
          throw new ValueError('The result has two columns of one name. Give one another name.');
        },
        all,
        // Its own iterator gives objects, which lose the order of columns that are named by numbers.
        iterate: (values, exact) => all(values, exact).values(),
        run(values) {
          statement.safeIntegers(true);
          const { lastInsertRowid } = statement.run(...bindable(values));
          // Its own count includes the rows of triggers and cascades.
          changes ??= database.prepare('select changes()');
          return { lastInsertRowid, changes: changes.values()[0]?.[0] as number };
        },
      };
    },
  };
}

export function handleOf(database: object): Handle {
  if ('fileControl' in database) return bunHandle(database as unknown as BunDatabase);
  return 'pragma' in database
    ? betterHandle(database as unknown as BetterDatabase)
    : nodeHandle(database as NodeDatabase);
}
