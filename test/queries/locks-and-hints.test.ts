import { type Database, DatabaseError } from 'sqlgen';
import { describe, expect, test } from 'vitest';
import type { Schema } from './fixture/db/schema.js';
import { isMysql } from './fixture/office.js';
import { offices, refused } from './fixture/open.js';

const all = await offices();

describe.each(all.filter(({ has }) => has('skipLocked')))('locks on $name', ({ db, dialect }) => {
  type Db = Database<Schema>;
  const inTeam = (tx: Db) => tx.from('people as p').join('p.team as t').select('p.id').where({ 'p.id': 4 });
  const isFree = (query: { all(): Promise<unknown> }) =>
    query.all().then(
      () => true,
      (error) => (error instanceof DatabaseError && error.kind === 'locked' ? false : Promise.reject(error)),
    );
  /** Whether another transaction can then lock the person and the team. */
  async function freeAfter(
    lock: (tx: Db) => { all(): Promise<unknown> },
    how: 'forUpdate' | 'forShare' | 'forKeyShare' | 'forNoKeyUpdate' = 'forUpdate',
  ) {
    await using tx = await db.begin();
    await lock(tx).all();
    return [
      await isFree(db.from('people').where({ id: 4 })[how]('nowait')),
      await isFree(db.from('teams').where({ id: 2 })[how]({ wait: 'nowait' })),
    ];
  }

  test('an inner join locks every table', async () => {
    expect(await freeAfter((tx) => inTeam(tx).forUpdate({}))).toEqual([false, false]);
  });

  test('the optional side of an outer join, and a path, are locked on MySQL and MariaDB alone', async () => {
    const person = (tx: Db) => tx.from('people as p').where({ 'p.id': 4 }).forUpdate();
    const expected = [false, dialect === 'postgres'];
    expect(await freeAfter((tx) => person(tx).leftJoin('p.team as t').select('t.name'))).toEqual(expected);
    expect(await freeAfter((tx) => person(tx).select('team.name'))).toEqual(expected);
    expect(await freeAfter((tx) => person(tx).include('team'))).toEqual([false, true]);
  });

  test('`of` chooses the tables, and each can have a lock of its own', async () => {
    if (dialect === 'mariadb')
      return refused(() => inTeam(db).forUpdate({ of: ['p'] }), 'has no locks of chosen tables');
    expect(await freeAfter((tx) => inTeam(tx).forUpdate({ of: ['p', 'p'] }))).toEqual([false, true]);
    expect(await freeAfter((tx) => inTeam(tx).forShare({ of: ['t'], wait: 'skip locked' }))).toEqual([true, false]);
    const both = (tx: Db) =>
      inTeam(tx)
        .forUpdate({ of: ['p', 't'] })
        .forShare({ of: ['t'] });
    expect(await freeAfter(both)).toEqual([false, false]);
    expect(await freeAfter(both, 'forShare')).toEqual([false, true]);
    await refused(() => inTeam(db).forUpdate({ of: [] as never }), 'one alias or more');
    await refused(
      () =>
        db
          .from(db.from('teams').as('d'), 'people')
          .forUpdate({ of: ['d'] })
          .all(),
      'd is a derived table',
    );
  });

  test('key locks leave room for each other', async () => {
    if (dialect !== 'postgres') return refused(() => inTeam(db).forKeyShare(), 'has no key locks');
    expect(await freeAfter((tx) => inTeam(tx).forNoKeyUpdate(), 'forKeyShare')).toEqual([true, true]);
    expect(await freeAfter((tx) => inTeam(tx).forNoKeyUpdate({ of: ['t'] }), 'forShare')).toEqual([true, false]);
    expect(await freeAfter((tx) => inTeam(tx).forKeyShare(), 'forNoKeyUpdate')).toEqual([true, true]);
    expect(await freeAfter((tx) => inTeam(tx).forKeyShare())).toEqual([false, false]);
  });
});

describe.each(all.filter(({ dialect }) => isMysql(dialect)))('index hints on $name', ({ db: typed, same }) => {
  // The fixture's types are PostgreSQL's, which has no hints.
  const db = typed.untyped();
  const keysOf = async (query: { explain(): Promise<Record<string, unknown>[]> }) =>
    Object.fromEntries((await query.explain()).map(({ table, key }) => [table, key]));
  const people = db.from('people as p').where({ 'p.team_id': 1, 'p.mentor_id': 1 }).select('p.name');

  test('choose the index of the from table or of a joined one', async () => {
    expect(await keysOf(people.forceIndex('team_id'))).toEqual({ p: 'team_id' });
    expect(await keysOf(people.useIndex('p.mentor_id'))).toEqual({ p: 'mentor_id' });
    expect(await keysOf(people.ignoreIndex('team_id').ignoreIndex('mentor_id', 'PRIMARY'))).toEqual({ p: null });
    const joined = people.join('p.team as t').ignoreIndex('t.PRIMARY', 't.name').forceIndex('mentor_id');
    expect(await keysOf(joined)).toEqual({ p: 'mentor_id', t: null });
    await same(joined.useIndex('team_id'), 'select name from people where id = 2');
  });

  test('hold in a count, an include, a fragment and an emulated join', async () => {
    const hinted = /force index \(`team_id`\)/;
    expect(await people.forceIndex('team_id').count()).toBe(1);
    const queries = [
      db.from('teams').include('people', (rows) => rows.forceIndex('team_id')),
      people.use(db.fragment('people', (rows) => rows.forceIndex('team_id'))),
      people.forceIndex('team_id').fullJoin('teams as t', 't.id', 'p.team_id'),
    ];
    for (const query of queries) {
      expect(query.toSql().text).toMatch(hinted);
      expect(await query.all()).not.toEqual([]);
    }
  });

  test('name only indexes that exist', async () => {
    await refused(() => people.forceIndex('team_id) where (1'), 'Unknown index');
    await refused(() => db.from('team_sizes').useIndex('PRIMARY'), 'lists no index');
  });
});
