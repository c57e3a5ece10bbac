/**
 * An `sql` block straight after a sample shows the statement of its last query, and a `json` block after that its rows.
 * Both are compared with a run on the bookshop, apart from white space.
 */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import * as sqlgen from 'sqlgen';
import { connect } from 'sqlgen/sqlite';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { schema } from '../../examples/bookshop/db/schema.js';
import { ROOT } from './compile.js';
import { pagesOf } from './samples.js';

const read = (file: string) => readFileSync(join(ROOT, file), 'utf8');
const SHOWN = /^```ts\n((?:(?!```).*\n)+)```\n\n```sql\n((?:(?!```).*\n)+)```\n(?:\n```json\n([^`]+)```)?/gm;

const examples = pagesOf(ROOT).flatMap((page) => {
  const text = read(page);
  return Array.from(text.matchAll(SHOWN), ({ index, 1: code = '', 2: sql = '', 3: json }) => ({
    place: `${page}:${text.slice(0, index).split('\n').length}`,
    code,
    sql,
    json,
  }));
});

/** The sample as the body of a function that returns the value of its last statement. */
function returningLast(code: string): string {
  const file = ts.createSourceFile('sample.ts', code, ts.ScriptTarget.Latest, true);
  const last = file.statements.at(-1);
  const value = last && ts.isVariableStatement(last) ? last.declarationList.declarations[0]?.initializer : last;
  const { outputText } = ts.transpileModule(`${code.slice(0, last?.pos)}\nreturn ${value?.getText()}`, {
    compilerOptions: { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS },
  });
  return `return (async () => {${outputText}\n})()`;
}

const squeezed = (sql: string) =>
  sql
    .trim()
    .replace(/\s+/g, ' ')
    .replace(/\( | \)/g, (bracket) => bracket.trim());

test('the docs show some SQL', () => expect(examples.length).toBeGreaterThan(5));

test.each(examples)('the sample at $place sends the SQL that follows it', async ({ code, sql, json }) => {
  const client = new Sqlite(':memory:').exec(read('examples/bookshop/schema.sql') + read('examples/bookshop/data.sql'));
  const sent: string[] = [];
  const logger = { debug: (entry: { sql?: string }) => sent.push(entry.sql ?? ''), error() {} };
  await using db = connect(schema, client, { strict: true, logger });

  const value = await new Function('db', 'require', 'exports', returningLast(code))(db, () => sqlgen, {});
  const rows = typeof value.all === 'function' ? await value.all() : value;

  const statement = sent.findLast((text) => /^(select|insert|update|delete|with)\b/.test(text));
  expect(squeezed(sql)).toBe(squeezed(statement ?? 'nothing'));
  if (json) expect(JSON.parse(json)).toEqual(rows);
});
