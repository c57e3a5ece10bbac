/** A program with no generated file, which learns all that it knows from `loadSchema`. */

import { deleteFromObject, fromObject, insertFromObject, updateFromObject } from 'sqlgen';
import { loadSchema } from 'sqlgen/codegen';
import { describe, expect, expectTypeOf, it } from 'vitest';
import { connectTo, kept } from '../queries/fixture/open.js';
import { createTestDatabase, engines } from '../support/engines.js';
import { refusalOf } from './refusal.js';

describe.each(engines)('$name', async (engine) => {
  const bytes = engine.dialect === 'postgres' ? 'bytea' : 'blob';
  const database = await kept(
    createTestDatabase(
      engine,
      `create table sites (id integer primary key, name varchar(30) not null unique, api_secret varchar(30));
       create table meters (
         serial bigint primary key, site_id integer not null, seal ${bytes}, digits integer not null default 6,
         top integer generated always as (digits * 9) stored,
         foreign key (site_id) references sites (id)
       );
       create view site_names as select name from sites;
       insert into sites values (1, 'Mill', 's3'), (2, 'Weir', null);
       insert into meters (serial, site_id) values (10, 1), (11, 1);`,
    ),
  );
  const options = { bigint: 'bigint' } as const;
  const schema = await loadSchema(database.url, options);
  const db = connectTo(schema, database.url);

  it('lists tables, columns, keys and relations', () => {
    expect([...schema.tables.keys()]).toEqual(['meters', 'site_names', 'sites']);
    expect(schema.tables.get('site_names')?.view).toBe(true);
    expect(schema.tables.get('sites')).toMatchObject({ primaryKey: ['id'], uniqueKeys: [['name']] });
    expect(db.schema.tables.get('meters')).toMatchObject({
      columns: [
        { name: 'serial', kind: 'bigint' },
        { name: 'site_id', kind: 'int' },
        { name: 'seal', kind: 'binary', nullable: true },
        { name: 'digits', optional: true },
        { name: 'top', computed: true },
      ],
      relations: [{ name: 'site', table: 'sites', columns: ['site_id'], targetColumns: ['id'], toParent: true }],
    });
  });

  it('browses every table with the ordinary builder, and checks names as it goes', async () => {
    const totals: Record<string, number> = {};
    for (const { name } of schema.tables.values()) totals[name] = (await db.from(name).page({ size: 1 })).total;
    expect(totals).toEqual({ meters: 2, site_names: 2, sites: 2 });
    const row = await db.from('meters').select('site.name as site').where({ serial: 10 }).one();
    expectTypeOf(row.site).toBeUnknown();
    expect(row).toEqual({ site: 'Mill' });
    expect(() => db.from('meters').select('site.nmae')).toThrow('Unknown column or relation "nmae" of sites');
  });

  it('serves requests under an allow-list that it makes from the definitions', async () => {
    const allow = Object.fromEntries(
      Array.from(schema.tables.values(), ({ name, columns }) => [
        name,
        columns.map((column) => column.name).filter((column) => !column.endsWith('_secret')),
      ]),
    );
    const read = (json: string) => fromObject(db, JSON.parse(json), { allow }).all();
    expect(await read('{"from": "sites", "where": {"meters.serial": "11"}}')).toEqual([{ id: 1, name: 'Mill' }]);
    expect(() => read('{"from": "meters", "orderBy": ["site.api_secret"]}')).toThrow('Choose from: id, name, meters.');

    const values = { serial: '9007199254740993', site_id: 2, seal: 'AP8Q' };
    const insert = (more: object) =>
      insertFromObject(db, { table: 'meters', values: { ...values, ...more } }, { allow });
    expect(refusalOf(() => insert({ top: 1 }))).toEqual(['values.top', 'is computed by the database. Leave it out']);
    expect(refusalOf(() => insert({ seal: 'not base64' }))[1]).toBe('takes bytes, or their base64 form');
    await insert({}).run();
    const added = { table: 'meters', where: { serial: values.serial, seal: values.seal } };
    await updateFromObject(db, { ...added, values: { digits: 8 } }, { allow }).run();
    const [meter = {}] = await read('{"from": "meters", "where": {"site.name": "Weir"}}');
    expect(meter).toMatchObject({ serial: 9007199254740993n, top: 72 });
    expect([...(meter.seal as Uint8Array)]).toEqual([0, 255, 16]);
    expect(await deleteFromObject(db, added, { allow }).run()).toEqual({ count: 1 });
  });

  it('reads the catalog once, until it asks for a fresh one', async () => {
    await database.exec('alter table sites add column river varchar(30)');
    expect(await loadSchema(database.url, options)).toBe(schema);
    const object = { from: 'sites', select: ['river'], limit: 1 };
    expect(refusalOf(() => fromObject(db, object))[0]).toBe('select.0');

    const fresh = await loadSchema(database.url, { ...options, maxAge: 0 });
    expect(await fromObject(connectTo(fresh, database.url), object).all()).toEqual([{ river: null }]);
    expect(await loadSchema(database.url, options)).toBe(fresh);
  });
});
