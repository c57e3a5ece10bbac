import { fromObject, type ObjectLimits, offline, param, QueryBuildError, sql } from 'sqlgen';
import { describe, expect, it } from 'vitest';
import { schema } from '../queries/fixture/db/schema.js';
import { refusalOf } from './refusal.js';

const db = offline(schema);
const refusal = (object: unknown, limits?: ObjectLimits) => refusalOf(() => fromObject(db, object, { limits }));
const people = (more: object) => ({ from: 'people', ...more });
const joining = (join: object) => people({ joins: [{ table: 'teams as t', on: { 't.id': 'team_id' }, ...join }] });

describe('a fault is named with its place and its fix', () => {
  it.each<[object: unknown, place: string, problem: string]>([
    [null, '', 'takes an object of from, joins'],
    [[], '', 'takes an object of from, joins'],
    ['select 1', '', 'takes an object of from, joins'],
    [{}, 'from', 'takes the name of a table, as a string'],
    [{ from: 'persons' }, 'from', 'Unknown table "persons". Choose from: people'],
    [{ from: 'people as a b' }, 'from', 'Give up to 60 letters, digits and underscores'],
    [people({ order: ['id'] }), 'order', 'is an unknown key. Choose from: from, joins, select'],
    [people({ select: 'name' }), 'select', 'takes an array of names'],
    [people({ select: [] }), 'select', 'Leave it out to select every column'],
    [people({ select: ['id', 7] }), 'select.1', 'as a string'],
    [people({ select: ['nmae'] }), 'select.0', 'Unknown column "nmae"'],
    [people({ select: ['count(*)'] }), 'select.0', 'Add " as name"'],
    [people({ select: ['name', 'team.name'] }), 'select.1', 'is a second output called name'],
    [people({ select: ['name as "x"'] }), 'select.0', 'cannot use the name'],
    [people({ select: ['sleep(9) as x'] }), 'select.0', 'Unknown column'],
    [people({ select: ['sum(name) as x'] }), 'select.0', 'people.name is text'],
    [people({ select: ['people_skills.*'] }), 'select.0', 'leads to many rows'],
    [people({ select: ['name', 'count(*) as n'] }), '', 'neither grouped nor aggregated'],
    [people({ distinct: 'yes' }), 'distinct', 'takes one of: false, true'],
    [people({ where: 'id = 1' }), 'where', 'takes an object of conditions'],
    [people({ where: null }), 'where', 'takes an object of conditions'],
    [people({ where: { or: { id: 1 } } }), 'where.or', 'takes an array of filters'],
    [people({ where: { or: [{ id: 1 }, { not: { age: '3' } }] } }), 'where.or.1.not.age', 'takes an integer'],
    [people({ where: { name: { like: '%' } } }), 'where.name', 'takes a string, not an object'],
    [people({ where: { name: 0 } }), 'where.name', 'takes a string'],
    [people({ where: { name: undefined } }), 'where.name', 'not undefined'],
    [people({ where: { 'id ==': 1 } }), 'where.id ==', 'Unknown column'],
    [people({ where: { 'id in': 1 } }), 'where.id in', 'takes an array of values'],
    [people({ where: { 'id between': [1] } }), 'where.id between', 'takes [low, high]'],
    [people({ where: { joined: 'today' } }), 'where.joined', 'ISO 8601'],
    [people({ where: { 'count(*) >': 1 } }), 'where.count(*) >', 'Use having'],
    [joining({ kind: 'cross' }), 'joins.0.kind', 'takes one of: inner, left, right, full'],
    [joining({ on: {} }), 'joins.0.on', 'takes at least one pair'],
    [joining({ on: { 't.id': 't.id' } }), 'joins.0.on.t.id', 'one of an earlier table'],
    [joining({ on: { 't.id': 1 } }), 'joins.0.on.t.id', 'takes a column'],
    [joining({ on: { 't.name': 'team_id' } }), 'joins.0', 'compared with'],
    [joining({ table: 'teams as people' }), 'joins.0.table', 'Two tables are called "people"'],
    [joining({ relation: 'team' }), 'joins.0.table', 'Choose from: relation, kind'],
    [people({ joins: [{ relation: 'crew' }] }), 'joins.0.relation', 'Unknown relation'],
    [people({ orderBy: [{ by: 'id', direction: 'desc; --' }] }), 'orderBy.0.direction', 'takes one of: asc, desc'],
    [people({ orderBy: [{ column: 'id' }] }), 'orderBy.0.column', 'Choose from: by, direction, nulls'],
    [people({ orderBy: ['profile'] }), 'orderBy.0', 'JSON'],
    [people({ limit: '10' }), 'limit', 'takes a whole number from 0 to 1000'],
    [people({ offset: -1 }), 'offset', 'takes a whole number from 0 up'],
  ])('%j', (object, place, problem) => {
    expect(refusal(object)).toEqual([place, expect.stringContaining(problem)]);
  });

  it('never shows a value', () => {
    for (const column of ['id', 'joined', 'level', 'team.founded', 'team.budget', 'active', 'id in'])
      expect(refusal(people({ where: { [column]: 'hunter2' } })).join()).not.toContain('hunter2');
  });
});

describe('a read stays a read of plain data', () => {
  it.each(['insert', 'update', 'delete', 'table', 'values', 'set', 'forUpdate', 'sql'])('has no key %s', (key) => {
    expect(refusal(people({ [key]: 'people' }))).toEqual([key, expect.stringContaining('is an unknown key')]);
  });

  it.each([() => 1, sql`1`, param('id'), db.from('people'), new Map(), Symbol('id')])('takes no code (%#)', (id) => {
    expect(refusal(people({ where: { id } }))).toEqual(['where.id', expect.stringContaining('only plain data')]);
  });

  it.each(['__proto__', 'constructor', 'prototype', 'toString'])('finds nothing under %s', (key) => {
    const own = JSON.parse(`{"${key}": {"from": "people", "polluted": 1}}`);
    expect(refusal(own)).toEqual([key, expect.stringContaining('is an unknown key')]);
    expect(refusal({ from: key })[1]).toContain('Unknown table');
    expect(refusal(people({ where: own }))[1]).toContain('Unknown column');
    expect(refusal(people({ select: [`${key}.name`] }))[1]).toContain('Unknown column');
    expect(refusal(joining({ kind: key }))[0]).toBe('joins.0.kind');
    expect({}).not.toHaveProperty('polluted');
  });

  it('names no output __proto__', () => {
    expect(refusal(people({ select: ['profile as __proto__'] }))[1]).toContain('cannot use the name');
  });
});

describe('limits', () => {
  const many = <T>(length: number, item: (i: number) => T) => Array.from({ length }, (_, i) => item(i));

  it('stop deep and circular objects', () => {
    const deep = JSON.parse(`${'{"not":'.repeat(100_000)}{}${'}'.repeat(100_000)}`);
    expect(refusal(people({ where: deep }))).toEqual([
      `where${'.not'.repeat(19)}`,
      expect.stringContaining('20 levels'),
    ]);
    const circle: { or: object[] } = { or: [] };
    circle.or.push(circle);
    expect(refusal(people({ where: circle }), { depth: 200 })[1]).toContain('200 levels');
  });

  it('stop a long list before reading it', () => {
    const list = Object.defineProperty(new Array(2 ** 31), 0, { get: () => expect.unreachable() });
    expect(refusal(people({ where: { 'id in': list } }))).toEqual([
      'where.id in',
      expect.stringContaining('20000 values'),
    ]);
  });

  it('stop long text and keys, in a short message', () => {
    const text = 'x'.repeat(1_000_001);
    expect(refusal(people({ where: { name: text } }))[1]).toContain('1000000 characters');
    expect(refusal(people({ where: { [text]: 1 } }))[1]).toContain('1000000 characters');
    expect(refusal(people({ where: { [text.slice(500)]: 1 } })).join().length).toBeLessThan(600);
  });

  it('count terms over all clauses', () => {
    const select = many(150, (i) => `name as n${i}`);
    const where = { or: many(51, (id) => ({ id })) };
    expect(refusal(people({ select, where }))).toEqual(['select.149', expect.stringContaining('200 terms')]);
  });

  it('count joins and the relations of paths together', () => {
    const joins = many(11, (i) => ({ relation: `people.team as t${i}` }));
    expect(refusal(people({ joins }))).toEqual(['joins.10.relation', expect.stringContaining('10 joins')]);
    expect(refusal(people({ where: { [`${'team.people.'.repeat(6)}id`]: 1 } }))[1]).toContain('10 joins');
    expect(refusal(people({ where: { or: many(11, (id) => ({ 'people_skills.skill_id': id })) } }))[0]).toContain(
      'or.10',
    );
    const shared = people({ where: { or: many(50, (id) => ({ 'team.id': id })) } });
    expect(fromObject(db, shared, { limits: { joins: 1 } }).toSql().values).toHaveLength(50);
  });

  it('hold limit to the rows', () => {
    expect(refusal(people({ limit: 1001 }))[0]).toBe('limit');
    expect(fromObject(db, people({ limit: 1001 }), { limits: { rows: 2000 } }).toSql().text).toContain('limit 1001');
  });
});

describe("a fault in the options is the program's, and opens nothing", () => {
  it.each<[options: object, message: string]>([
    [{ allowed: { people: '*' } }, 'Unknown option "allowed"'],
    [{ allow: undefined }, 'The allow option takes an object of tables'],
    [{ allow: { persons: '*' } }, 'names "persons", which is not a table.'],
    [{ allow: { people: ['nmae'] } }, 'names "nmae", which is not a column of people.'],
    [{ allow: { people: [] } }, 'at least one column'],
    [{ limits: { row: 1 } }, 'Unknown limit "row"'],
    [{ limits: { rows: Number.NaN } }, 'limits.rows must be a whole number'],
    [{ limits: { depth: Infinity } }, 'from 0 to 200'],
  ])('%j', (options, message) => {
    expect(() => fromObject(db, people({}), options)).toThrow(QueryBuildError);
    expect(() => fromObject(db, people({}), options)).toThrow(message);
  });

  it('does not compile where a name is wrong', () => {
    // @ts-expect-error
    expect(() => fromObject(db, people({}), { allow: { people: ['nmae'] } })).toThrow();
    // @ts-expect-error
    expect(() => fromObject(db, people({}), { allow: { persons: '*' } })).toThrow();
  });
});
