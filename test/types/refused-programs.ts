import { featuresOf } from '@sqlgen/core';
import * as sqlgen from 'sqlgen';
import { beforeAll, expect, it } from 'vitest';
import { schema } from '../../examples/bookshop/db/schema.js';
import { compileSamples } from '../docs/compile.js';

/** One statement on the bookshop's `db`, which is PostgreSQL unless another engine is named, or on `mysql57`. */
export type Program = string | readonly [dialect: sqlgen.DialectName, code: string];

const PRELUDE = `import { children, codec, type Database, DEFAULT, defineAggregate, defineFunction, defined, lookup, param, refreshView, sql } from 'sqlgen'; import type { Schema } from './db/schema.js';
declare const mysql57: Database<Omit<Schema, 'dialect' | 'features'> & { dialect: 'mysql'; features: 'rowLocks' | 'sharedLocks' | 'fullText' }>;`;

function bookshop(dialect: sqlgen.DialectName, version: string) {
  const tables = [...schema.tables.values()];
  return sqlgen.offline(sqlgen.defineSchema({ format: 1, dialect, features: featuresOf(dialect, version), tables }));
}

/** Runs it as a caller without types would. It has no connection, so only a refusal comes before a ConnectionError. */
async function run(dialect: sqlgen.DialectName, code: string): Promise<unknown> {
  const { children, codec, DEFAULT, refreshView, defineAggregate, defineFunction, defined, lookup, param, sql } =
    sqlgen;
  const scope = {
    db: bookshop(dialect, '99'),
    mysql57: bookshop('mysql', '5.7'),
    children,
    codec,
    DEFAULT,
    refreshView,
    defineAggregate,
    defineFunction,
    defined,
    lookup,
    param,
    sql,
  };
  return new Function(...Object.keys(scope), `return ${code}`)(...Object.values(scope));
}

/** The type of a whole query is long, and says nothing about the fault. */
const shortened = (message: string) =>
  message.replace(/context of type '.*' is not assignable/, 'context is not assignable');

/** Declares a test for each program: the compiler refuses it with one error, and so does the builder at run time. */
export function refusedPrograms(programs: Record<string, Program>): void {
  const samples = Object.entries(programs).map(([file, program]) => {
    const [dialect, statement] = typeof program === 'string' ? (['postgres', program] as const) : program;
    return { file, line: 0, dialect, statement, code: `${PRELUDE}\n${statement};` };
  });
  let errors: Awaited<ReturnType<typeof compileSamples>>;
  beforeAll(async () => {
    errors = await compileSamples(samples);
  }, 120_000);

  for (const sample of samples) {
    it(`refuses ${sample.file}`, async () => {
      const messages = (errors.get(sample) ?? []).map((message) =>
        message.slice(sample.file.length).replace(/^:\d+: /, ''),
      );
      expect(messages).toHaveLength(1);
      expect(messages[0]).not.toMatch(/overload/i);
      const thrown = await run(sample.dialect, sample.statement).catch((error) => error);
      expect(thrown, String(thrown)).toSatisfy(
        (error) => error instanceof sqlgen.QueryBuildError || error instanceof sqlgen.ValueError,
      );
      expect(
        `${sample.statement}\ncompiler: ${shortened(messages[0]?.split('\n')[0] ?? '')}\nrun time: ${thrown}`,
      ).toMatchSnapshot();
    });
  }
}
