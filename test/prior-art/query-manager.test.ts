import { field, formatter, InputError, sql } from 'sqlgen';
import { expect, expectTypeOf, it, onTestFinished } from 'vitest';
import { column, onEveryEngine } from './fixture/open.js';

it('passes a value through casts, choices, replacements, functions and checks of its class', () => {
  const form = formatter({
    size: field()
      .cast('string')
      .oneOf(['8', '10', '12'])
      .replace({ 8: 'nucleus' })
      .map((size) => `${size} hive`),
    seen: field().instanceOf(Date).optional(),
    note: field().is('string').optional(),
  });
  expect(form.format({ size: 8, seen: new Date(0) })).toEqual({ size: 'nucleus hive', seen: new Date(0) });
  expect(form.format({ size: 12 })).toEqual({ size: '12 hive' });
  expect(() => form.format({ size: 9, seen: 0, note: 1 })).toThrow(/"size".*"seen".*"note"/);
});

it('keeps required, optional and defaulted fields of any object, and drops the rest', () => {
  const form = formatter({ code: field(), breed: field().optional(), frames: field().default(10) });
  class Request {
    code = 'H9';
    admin = true;
  }
  expect(form.format(new Request())).toEqual({ code: 'H9', frames: 10 });
  expect(() => form.format({ breed: 'buckfast' })).toThrow(InputError);
});

it('makes fields of bare names', () => {
  const form = formatter(['code', 'breed', 'frames'], { frames: field().cast('integer').default(10) });
  const output = form.format({ code: 'H9', admin: true });
  expect(output).toEqual({ code: 'H9', frames: 10 });
  expectTypeOf(output).toEqualTypeOf<{ code?: unknown; breed?: unknown; frames: number }>();
  expect(() => formatter(['__proto__'])).toThrow('none of them named __proto__');
  expect(() => formatter([1 as never])).toThrow('not the name of a field');
});

onEveryEngine(({ db, hives, database, engine }) => {
  it('merges pieces associatively, with an identity', async () => {
    const [a, b, c] = [sql`select code from hives`, sql` where frames = ${8}`, sql.text(' and yard_id = ?', 3)];
    const whole = db.toSql(sql.concat(sql.concat(a, b), c));
    expect(db.toSql(sql.concat(a, sql.concat(sql.empty, b, c), sql.empty))).toEqual(whole);
    expect(await database.rows(whole.text, whole.values)).toEqual([{ code: 'R1' }]);
    expect(await db.query(sql.join([a, sql`where`, sql`id = ${1}`], sql` `))).toEqual([{ code: 'H1' }]);
  });

  it('quotes a name of database, table, column and alias', async () => {
    const space = { sqlite: 'main', postgres: 'public', mysql: database.name, mariadb: database.name }[engine.dialect];
    const name = sql.id({ db: space, table: 'yards', column: 'name', alias: 'the yard' });
    const rows = await db.query(sql`select ${name} from ${sql.id(space, 'yards')} where ${sql.id('id')} = ${3}`);
    expect(rows).toEqual([{ 'the yard': 'Roof' }]);
  });

  it('knows which columns are primary, unique and foreign', () => {
    const table = db.schema.tables.get('hives');
    expect(table).toMatchObject({ primaryKey: ['id'], uniqueKeys: [['code']] });
    expect(table?.relations).toContainEqual(
      expect.objectContaining({ columns: ['yard_id'], table: 'yards', targetColumns: ['id'] }),
    );
  });

  it("forces a table's inserts and updates through its formatters", async () => {
    const insert = formatter({
      code: field().is('string'),
      yard_id: field().cast('integer'),
      breed: field().is('string').default('local'),
    });
    const guard = db.guard('hives', { insert, update: insert.omit('code').partial() });
    onTestFinished(() => guard.remove());
    await db.insert('hives').values(JSON.parse('{"id": 1, "code": "N1", "yard_id": "2", "frames": 99}')).run();
    await db.update('hives').set({ code: 'N2', yard_id: 3 }).where({ code: 'N1' }).run();
    expect(await hives.select('yard_id', 'frames').where({ breed: 'local' }).all()).toEqual([
      { code: 'N1', yard_id: 3, frames: 10 },
    ]);
  });

  it('guards a table with bare names, and still checks each value against its column', async () => {
    const guard = db.guard('hives', { insert: formatter(['code', 'yard_id']), update: formatter(['breed']) });
    onTestFinished(() => guard.remove());
    await db.insert('hives').values({ code: 'N1', yard_id: 2, frames: 99 }).run();
    await db.update('hives').set({ code: 'N2', breed: 'local' }).where({ code: 'N1' }).run();
    expect(await hives.select('frames').where({ breed: 'local' }).all()).toEqual([{ code: 'N1', frames: 10 }]);
    await expect(db.insert('hives').values(JSON.parse('{"code": {}, "yard_id": 2}')).run()).rejects.toThrow(
      'hives.code',
    );
    // @ts-expect-error A field that has a type must still fit its column.
    db.guard('hives', { update: formatter(['breed'], { frames: field().is('string') }) }).remove();
  });

  it('keeps nothing of a transaction until it is committed', async () => {
    {
      await using tx = await db.begin();
      await tx.run(sql`update hives set frames = ${1} where id = ${1}`);
    }
    const undone = await db.begin();
    await undone.update('hives').set({ frames: 1 }).where({ id: 2 }).run();
    await undone.rollback();
    const done = await db.begin();
    await done.update('hives').set({ frames: 1 }).where({ id: 3 }).run();
    await done.commit();
    expect(await column(hives.where({ frames: 1 }))).toEqual(['O1']);
  });
});
