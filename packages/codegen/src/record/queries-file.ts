/** `queries.json`: the statements of one build. */

import { join } from 'node:path';
import { type DialectName, SqlgenError, type ValueType } from '@sqlgen/core';
import * as v from 'valibot';

const QUERIES_FORMAT = 1;

export const QUERIES_FILE = 'queries.json';
export const queriesPath = (out: string): string => join(out, QUERIES_FILE);

/** What a program expects of a column, or may give it. */
export interface Expectation extends ValueType {
  readonly name: string;
  readonly nullable?: boolean | undefined;
}

export const USES = ['read', 'compare', 'insert', 'update', 'delete'] as const;

/** What a statement does with some columns of one table, under their names in the database. */
export interface TableUse {
  readonly use: (typeof USES)[number];
  readonly schema?: string | undefined;
  readonly table: string;
  readonly columns: readonly Expectation[];
}

export interface Site {
  /** From the folder of the config file, or else the working folder. */
  readonly file: string;
  readonly line: number;
  /** A hash of the code there, by which the line is found again after it has moved. */
  readonly hash?: string | undefined;
}

export interface RecordedStatement {
  readonly sql: string;
  readonly dialect: DialectName;
  /** Whether it holds SQL of the user's own. */
  readonly raw?: boolean | undefined;
  /** The columns that a raw statement's codecs name. */
  readonly results?: readonly Expectation[] | undefined;
  readonly sites: readonly Site[];
  readonly uses: readonly TableUse[];
}

/** An item of each list has a line, so that a change reads well in a review. */
export function printQueries(statements: readonly RecordedStatement[]): string {
  const list = (items: readonly string[], indent: string) =>
    items.length > 0 ? `[\n${items.map((item) => `${indent}  ${item}`).join(',\n')}\n${indent}]` : '[]';
  const printed = statements.map((statement) => {
    const fields = Object.entries(statement).flatMap(([key, value]) => {
      const items = Array.isArray(value) && value.map((item) => JSON.stringify(item));
      return value === undefined ? [] : `      "${key}": ${items ? list(items, '      ') : JSON.stringify(value)}`;
    });
    return `{\n${fields.join(',\n')}\n    }`;
  });
  return `{\n  "format": ${QUERIES_FORMAT},\n  "statements": ${list(printed, '  ')}\n}\n`;
}

const valueType = { kind: v.string(), labels: v.optional(v.array(v.string())) };
const expectations = v.array(
  v.looseObject({ name: v.string(), ...valueType, element: v.optional(v.looseObject(valueType)) }),
);
const statements = v.array(
  v.object({
    sql: v.string(),
    dialect: v.picklist(['mysql', 'mariadb', 'postgres', 'sqlite']),
    raw: v.optional(v.boolean()),
    results: v.optional(expectations),
    sites: v.array(v.object({ file: v.string(), line: v.number(), hash: v.optional(v.string()) })),
    uses: v.array(
      v.object({ use: v.picklist(USES), schema: v.optional(v.string()), table: v.string(), columns: expectations }),
    ),
  }),
);

export class NewerQueries extends SqlgenError {}

/** `file` is what errors call it. */
export function parseQueries(text: string, file: string): RecordedStatement[] {
  const damaged = (problem: string): never => {
    throw new SqlgenError(`${file} ${problem}. Run sqlgen record to write it again.`);
  };
  let parsed: { format?: unknown; statements?: unknown } | null = null;
  try {
    parsed = JSON.parse(text);
  } catch {
    damaged(/^<{7} /m.test(text) ? 'holds a merge conflict' : text.trim() ? 'is not valid JSON' : 'is empty');
  }
  if (!Number.isInteger(parsed?.format)) damaged('is not a record of statements');
  if (Number(parsed?.format) > QUERIES_FORMAT)
    throw new NewerQueries(
      `${file} has format ${parsed?.format}, and this sqlgen reads up to ${QUERIES_FORMAT}. Upgrade sqlgen.`,
    );
  const { issues, output } = v.safeParse(statements, parsed?.statements, { abortEarly: true });
  if (issues) damaged(`is damaged at ${['statements', v.getDotPath(issues[0]) ?? []].flat().join('.')}`);
  return output as RecordedStatement[];
}
