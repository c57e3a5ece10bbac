import './recording.js';
import { loadSchema } from 'sqlgen/codegen';
import { describe, expect, test } from 'vitest';
import { orderOf, type Side } from '../../packages/codegen/src/verify/verdict.js';
import { connectTo } from '../codegen/connect-to.js';
import { createTestDatabase, engines } from '../support/engines.js';
import { recorded, verdictOn } from './builds.js';
import { migrations } from './migrations.js';

/** The code could do what would fail, by its types, and does not. docs/guides/deploying.md counts these. */
const everywhere = ['makes a column NOT NULL that is never given NULL', 'adds a label that no code writes yet'];
/** SQLite stores what a column's type does not allow. */
const onSqlite = ['narrows a decimal', 'turns an integer into text'];

const UNDO = Symbol('undo');
const SIDES = ['old', 'new'] as const;

describe.each(engines)('$name', (engine) => {
  const { dialect } = engine;
  const falseAlarms = dialect === 'sqlite' ? [...everywhere, ...onSqlite] : everywhere;

  function create(columns: string): string {
    const labels = /enum(\(.*?\))/.exec(columns)?.[1];
    const spelled = { postgres: '@_e', sqlite: `text check (a in ${labels})` }[dialect as string] ?? `enum${labels}`;
    const type = labels && dialect === 'postgres' ? `drop type if exists @_e; create type @_e as enum ${labels};` : '';
    return `${type} create table @ (id int not null primary key, ${columns.replace(/enum\(.*?\)/, spelled)})`;
  }

  const cases = Object.entries(migrations).map(([name, migration], at) => {
    const table = `t${at + 10}`;
    const { also, before, after, change = `drop table @; ${create(after ?? '')}` } = migration;
    const script = (...parts: (string | undefined)[]) =>
      `${parts.filter(Boolean).join(';\n').replaceAll('@', table)};\n`;
    const [old, now] = migration.rows.map((row) => (row ? script(`insert into @ values (1, ${row})`) : ''));
    const own = typeof change === 'string' ? change : (change[dialect] ?? change.mysql);
    return {
      ...migration,
      name,
      table,
      before: script(also, create(before)),
      change: script(own),
      rows: { old, new: now },
    };
  });
  const all = (part: (each: (typeof cases)[number]) => string | undefined) => cases.map(part).join('');

  test(`gives the verdict that running both programs gives, for ${cases.length} migrations`, {
    timeout: 300_000,
  }, async () => {
    const [before, change] = [all((each) => each.before), all((each) => each.change)];
    await using old = await createTestDatabase(engine, before + all(({ rows }) => rows.old));
    await using now = await createTestDatabase(engine, before + change + all(({ rows }) => rows.new));
    const urls = { old: old.url, new: now.url };

    const failures: { table: string; code: Side; schema: Side; error: string }[] = [];
    async function runAll(code: Side, schema: Side) {
      await using db = connectTo(await loadSchema(urls[code]), urls[schema]);
      for (const { table, program } of cases) {
        await db
          .transaction(async (tx) => {
            await program(tx, table, code === 'new');
            throw UNDO;
          })
          .catch((error) => error === UNDO || failures.push({ table, code, schema, error: String(error) }));
      }
    }
    const statements = {
      old: await recorded(() => runAll('old', 'old')),
      new: await recorded(() => runAll('new', 'new')),
    };
    expect(failures).toEqual([]);
    for (const code of SIDES) await runAll(code, code === 'old' ? 'new' : 'old');

    const verdict = await verdictOn(engine, { before, changes: [change], ...statements });
    expect(verdict.broken.filter(({ code, schema }) => code === schema)).toEqual([]);
    const wrong = cases.flatMap(({ name, table, isHedged }) => {
      const about = <T extends { sql: string }>(list: readonly T[]) => list.filter(({ sql }) => sql.includes(table));
      const failed = failures.filter((failure) => failure.table === table);
      const [truth, said] = [orderOf(failed), orderOf(about(verdict.broken))];
      const isListed = about([...verdict.risks, ...verdict.unchecked]).length > 0;
      if (said === truth || (isHedged && said === 'any' && isListed)) return [];
      const isSafe = said === 'split' || truth === 'any';
      const why = [...failed.map(({ error }) => error), ...about(verdict.broken).map(({ message }) => message)];
      return isSafe && falseAlarms.includes(name) ? name : `${name}: ${truth}, but said ${said}. ${why.join(' ')}`;
    });
    expect(wrong).toEqual(falseAlarms);

    const dropped = cases.find(({ name }) => name === 'drops a column that only the default select lists');
    expect(verdict.broken.filter(({ table }) => table === dropped?.table)).toMatchObject([
      {
        file: 'migrations.ts',
        line: expect.any(Number),
        code: 'old',
        schema: 'new',
        message: expect.stringMatching(/refuses.*\bb\b/),
      },
    ]);
  });
});
