import { check, generate, pull } from 'sqlgen/codegen';
import { describe, expect, test } from 'vitest';
import { emitSchema } from '../../packages/codegen/src/emit/emit-schema.js';
import { asRevision } from '../../packages/codegen/src/snapshot/revisions.js';
import { printSnapshot } from '../../packages/codegen/src/snapshot/snapshot-file.js';
import { createTestDatabase, type Engine, engines } from '../support/engines.js';
import { workspace, write } from './workspace.js';

async function pulled(engine: Engine, sql: string) {
  await using database = await createTestDatabase(engine, sql);
  const { snapshot, code } = await generate({ url: database.url, config: false, case: 'camel' });
  return { tables: snapshot.tables, code };
}

const lines = async (url: string) =>
  (await check({ url })).changes.map(({ breaking, message }) => `${breaking ? '!' : '+'} ${message}`);

describe.each(engines)('$name', (engine) => {
  const isMysql = engine.dialect === 'mysql' || engine.dialect === 'mariadb';
  const isMysql8 = engine.dialect === 'mysql' && engine.name !== 'mysql';

  test.runIf(isMysql)('collations, engines, SRIDs and indexes are recorded', async () => {
    const srid = isMysql8 ? 'srid 4326' : engine.dialect === 'mariadb' ? 'ref_system_id = 4326' : '';
    const { tables, code } = await pulled(
      engine,
      `create table a (id int primary key, first_name varchar(9), b text, c char(1) collate utf8_bin, at point ${srid} not null,
        unique key by_name (first_name(3), id), fulltext key words (b)) collate utf8mb4_unicode_ci;
      create table b (id int) engine MyISAM;
      ${isMysql8 ? "create unique index lowered on a ((concat(lower(first_name), 'x')));" : ''}
      ${engine.name === 'mysql' ? '' : `create index unseen on a (c) ${isMysql8 ? 'invisible' : 'ignored'}`}`,
    );
    const [a, b] = tables;
    expect([a?.collation, a?.engine, b?.engine]).toEqual(['utf8mb4_unicode_ci', undefined, 'MyISAM']);
    expect(a?.columns.flatMap((each) => each.collation ?? each.srid ?? [])).toEqual([
      'utf8mb3_bin',
      ...(srid ? [4326] : []),
    ]);
    const lowered = { expression: "concat(lower(`first_name`),_utf8mb4'x')" };
    expect(a?.indexes).toEqual([
      { name: 'PRIMARY', columns: ['id'], unique: true },
      { name: 'by_name', columns: [{ column: 'firstName', prefix: 3 }, 'id'], unique: true },
      ...(isMysql8 ? [{ name: 'lowered', columns: [lowered], unique: true }] : []),
      ...(engine.name === 'mysql' ? [] : [{ name: 'unseen', columns: ['c'], invisible: true }]),
      { name: 'words', columns: ['b'], method: 'fulltext' },
    ]);
    expect(code).toContain(`indexes: 'PRIMARY' | 'by_name' | ${isMysql8 ? "'lowered' | " : ''}'words';`);
  });

  test.runIf(engine.dialect === 'postgres')('collations, indexes and enforced keys are recorded', async () => {
    const { tables, code } = await pulled(
      engine,
      `create collation blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
      create table a (id int primary key, first_name text, b text collate "C", c text collate blind, doc jsonb,
        x int references a, y int references a deferrable, z int, constraint later unique (z) deferrable);
      alter table a add foreign key (z) references a not valid;
      create unique index live on a (lower(first_name) desc, id) include (b) where b <> 'x';
      create index docs on a using gin (doc)`,
    );
    const [a] = tables;
    expect(a?.columns.filter((each) => each.collation)).toMatchObject([
      { collation: 'C' },
      { collation: 'blind', caseInsensitive: true },
    ]);
    expect(a?.indexes).toEqual([
      { name: 'a_pkey', columns: ['id'], unique: true },
      { name: 'docs', columns: ['doc'], method: 'gin' },
      { name: 'later', columns: ['z'] },
      { name: 'live', columns: [{ expression: 'lower(first_name)' }, 'id'], unique: true, where: "(b <> 'x'::text)" },
    ]);
    expect(a?.relations?.filter((each) => each.enforced).map((each) => each.name)).toEqual(['x']);
    expect(code).toContain("uniqueIndexes: 'a_pkey' | 'live';");
  });

  test.runIf(engine.dialect === 'sqlite')('collations and indexes are recorded', async () => {
    const { tables } = await pulled(
      engine,
      `create table a (id integer primary key, first_name text collate NOCASE unique, b text);
      create unique index "li(ve" on a (substr(b, 1, 2) desc, /* , */ first_name) -- )
        WHERE b not in ('x)', 'a  b') -- the end`,
    );
    expect(tables[0]?.columns[1]).toMatchObject({ collation: 'nocase', caseInsensitive: true });
    expect(tables[0]?.indexes).toEqual([
      {
        name: 'li(ve',
        columns: [{ expression: 'substr(b, 1, 2)' }, 'firstName'],
        unique: true,
        where: "b not in ('x)', 'a  b')",
      },
      { name: 'sqlite_autoindex_a_1', columns: ['firstName'], unique: true },
    ]);
  });

  test('an index is drift, unless the release that saved the files could not record it', async () => {
    workspace();
    await using database = await createTestDatabase(engine, 'create table t (a int, b int); create index x on t (a)');
    const { snapshot } = await pull({ url: database.url });
    await database.exec(`drop index x${isMysql ? ' on t' : ''}; create index y on t (b)`);
    expect(await lines(database.url)).toEqual([
      `${engine.dialect === 'postgres' ? '+' : '!'} table t lost the index x`,
      '+ table t gained the index y',
    ]);
    const released = asRevision(snapshot, 1);
    write({ 'src/db/schema.json': printSnapshot(released), 'src/db/schema.ts': await emitSchema(released) });
    expect(await check({ url: database.url })).toMatchObject({ ok: true, changes: [] });
    expect(await pull({ url: database.url })).toMatchObject({ written: true, changes: [] });
  });

  test.runIf(isMysql)('another collation or storage engine is drift', async () => {
    workspace();
    await using database = await createTestDatabase(
      engine,
      'create table t (a text, b text) collate utf8mb4_unicode_ci',
    );
    await pull({ url: database.url });
    await database.exec('alter table t modify a text collate utf8mb4_bin, engine MyISAM');
    expect(await lines(database.url)).toEqual([
      '+ table t now has the storage engine MyISAM',
      '! column t.a now has the collation utf8mb4_bin',
    ]);
  });
});
