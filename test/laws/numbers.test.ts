import { param } from 'sqlgen';
import { check } from 'sqlgen/codegen';
import { describe, expect, test } from 'vitest';
import { readDatabase } from '../../packages/codegen/src/catalog/read-catalog.js';
import { emitSchema } from '../../packages/codegen/src/emit/emit-schema.js';
import { buildSnapshot } from '../../packages/codegen/src/snapshot/build-snapshot.js';
import { asRevision } from '../../packages/codegen/src/snapshot/revisions.js';
import { printSnapshot } from '../../packages/codegen/src/snapshot/snapshot-file.js';
import { workspace, write } from '../codegen/workspace.js';
import { engines } from '../support/engines.js';
import type { Loose } from './bench.js';
import { pulled } from './cases.js';

describe.each(engines.filter(({ dialect }) => dialect.startsWith('m')))('$name', (engine) => {
  test('arithmetic on an unsigned result goes below zero', async () => {
    const { db } = await pulled(
      engine,
      "create table t (born date, n int unsigned); insert into t values ('1990-01-01', 1)",
    );
    const row = db.from('t').select((e: Loose) => ({
      year: e.subtract(e.extract('year', 'born'), 2000),
      month: e.multiply(e.extract('month', 'born'), -1),
      filled: e.add(e.coalesce('n', 'n'), -3),
      most: e.subtract(e.greatest('n', 'n'), 4),
    }));
    expect(await row.one()).toEqual({ year: -10, month: -1, filled: -2, most: -3 });
    if (engine.name === 'mysql') return;
    expect(
      await db
        .from('t')
        .select((e: Loose) => ({ n: e.subtract(e.over().rowNumber(), 2) }))
        .value(),
    ).toBe(-1);
  });

  test('a number beside a YEAR is no two-digit year', async () => {
    const { db, ids } = await pulled(
      engine,
      'create table t (id int, y year); insert into t values (1, 2024), (2, 1999), (3, 0)',
    );
    expect(await ids(db.from('t').where('y', 'in', [24, 99]))).toEqual([]);
    expect(await ids(db.from('t').where({ y: 24 }))).toEqual([]);
    expect(await ids(db.from('t').where('y', '>', 24))).toEqual([1, 2]);
    expect(await ids(db.from('t').where('y', '<', 24))).toEqual([3]);
  });

  test('the extremes of a computed time compare as times', async () => {
    const { db, ids } = await pulled(
      engine,
      "create table t (id int, a time, b time(3)); insert into t values (1, '10:00:00', null), (2, null, '09:00:00.5')",
    );
    const latest = (e: Loose) => e.max(e.coalesce('a', 'b'));
    expect(
      await db
        .from('t')
        .select((e: Loose) => ({ late: e.cmp(latest(e), '>', '09:30:00') }))
        .value(),
    ).toBe(true);
    const isLatest = (e: Loose) =>
      e.cmp(
        'a',
        '=',
        e.from('t as u').select((inner: Loose) => ({ at: latest(inner) })),
      );
    expect(await ids(db.from('t').where(isLatest))).toEqual([1]);
  });

  test('an upsert under a hook writes the bits of a param, and keeps those of a row that it may not change', async () => {
    const { db } = await pulled(
      engine,
      'create table t (id int primary key, bits bit(12), flag bit(1), own int); insert into t values (1, 1, 0, 1), (2, 4000, 1, 0)',
    );
    db.before('update', 't', ({ where }: Loose) => where({ own: 1 }));
    const update = () => ({ bits: param('bits'), flag: param('flag') });
    const upsert = db
      .insert('t')
      .values({ id: param('id') })
      .upsert({ key: ['id'], update })
      .prepare();
    await upsert.run({ id: 1, bits: Uint8Array.of(15, 255), flag: true });
    await upsert.run({ id: 2, bits: Uint8Array.of(15, 255), flag: false });
    expect(await db.from('t').select('bits', 'flag').orderBy('id').all()).toEqual([
      { bits: Uint8Array.of(15, 255), flag: true },
      { bits: Uint8Array.of(15, 160), flag: true },
    ]);
  });

  test('a TINYINT(1) that is a key to a number is one, but not for the files of 0.1.0', async () => {
    const { db, database, warnings } = await pulled(
      engine,
      `create table kinds (id tinyint(1) auto_increment primary key);
      create table t (kind tinyint(1), done boolean, foreign key (kind) references kinds (id));
      insert into kinds values (2); insert into t values (2, 1)`,
    );
    expect(await db.from('t').one()).toEqual({ kind: 2, done: true });
    expect(warnings).toEqual([
      expect.stringMatching(/1 other is read as a boolean: t\.done.*'tinyint\(1\)': 'number'/),
    ]);
    workspace();
    const released = asRevision(buildSnapshot(await readDatabase(database.url), {}, 1).snapshot, 1);
    expect(released.tables[1]?.columns[0]?.kind).toBe('boolean');
    write({ 'src/db/schema.json': printSnapshot(released), 'src/db/schema.ts': await emitSchema(released) });
    expect(await check({ url: database.url })).toMatchObject({ ok: true });
  });
});

describe.each(engines)('a fraction on $name', (engine) => {
  test('divides an exact BIGINT, and bounds an integer as a param', async () => {
    const sql = 'create table t (id int primary key, big bigint); insert into t values (1, 3), (2, 6)';
    const { db } = await pulled(engine, sql, { bigint: 'bigint' });
    const query = db
      .from('t')
      .select((e: Loose) => ({ x: e.divide('big', 1.5) }))
      .where('id', '>', param('low'))
      .orderBy('id')
      .prepare();
    expect(await query.all({ low: 1 })).toEqual([{ x: 4 }]);
    expect(await query.all({ low: 0.9 })).toEqual([{ x: 2 }, { x: 4 }]);
    expect(await query.all({ low: 2 })).toEqual([]);
  });
});

describe.each(engines.filter(({ dialect }) => dialect === 'sqlite'))('$name', (engine) => {
  test('a type that only looks like a number gets a warning, whose override reads it', async () => {
    const sql = "create table t (v INT_OR_STRING, n unsigned big int); insert into t (v) values (1), ('a')";
    expect((await pulled(engine, sql)).warnings).toEqual([
      expect.stringContaining(`{ "int_or_string": 'string' }: t.v.`),
    ]);
    const { db, warnings } = await pulled(engine, sql, { overrides: { types: { int_or_string: 'string' } } });
    expect([warnings, await db.from('t').select('v').all()]).toEqual([[], [{ v: '1' }, { v: 'a' }]]);
  });
});
