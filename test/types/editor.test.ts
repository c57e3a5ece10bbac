import { expect, it } from 'vitest';
import { workspace } from './workspace.js';

const tasks = `db.from('tasks')`;

it.each([
  ['labels in an object filter', `${tasks}.where({ status: '¦' })`, ['done', 'open']],
  ['labels beside another key', `${tasks}.where({ id: 1, 'status !=': '¦' })`, ['done', 'open']],
  ['labels in a list', `${tasks}.where({ 'status in': ['¦'] })`, ['done', 'open']],
  ['labels in the filter of a write', `db.delete('tasks').where({ status: '¦' })`, ['done', 'open']],
  ['labels in e.or', `${tasks}.where((e) => e.or({ status: '¦' }))`, ['done', 'open']],
  ['columns, paths and operators in a key', `${tasks}.where({ '¦': 1 })`, ['id', 'owner.', 'status in', 'id >=']],
  ['operators in a key', `${tasks}.where({ 'owner.name ¦': 1 })`, ['owner.name like', 'owner.name is not']],
  ['a path in a key', `${tasks}.where({ 'owner.¦': 1 })`, ['owner.id', 'owner.name']],
  ['a path in the key of a write', `db.delete('tasks').where({ 'owner.n¦': 1 })`, ['owner.name']],
  ['aggregates in select', `${tasks}.select('¦')`, ['id', 'count(*)', 'sum(', 'max(']],
  ['an aggregate that was begun', `${tasks}.select('id', 'cou¦')`, ['count(*)', 'count(']],
  ['columns in a fragment', `db.fragment('users', (q) => q.select('¦'))`, ['id', 'name']],
  ['columns in whereNotNull', `${tasks}.whereNotNull('¦')`, ['id', 'owner.']],
  ['outputs in omit', `${tasks}.omit('¦')`, ['id', 'status']],
])('completes %s', async (_, code, expected) => {
  const offered = (await workspace(0, code)).completions();
  expect(offered).toEqual(expect.arrayContaining(expected));
  expect(offered).not.toContain('charAt');
});

const joined = `${tasks}.leftJoin('owner as o')`;

it.each([
  [`(await ${tasks}.select('id', 'status').one()).sta¦tus`, 'How far it is'],
  [`(await ${joined}.select('o.id', 'status').one()).i¦d`, 'Tells users apart'],
  [`(await ${joined}.select('tasks.id', 'name').one()).i¦d`, 'Tells tasks apart'],
  [`(await ${tasks}.include('owner', (q) => q.select('name')).one()).owner.na¦me`, 'As it is shown'],
  [`(await ${tasks}.select('owner.name').one()).na¦me`, 'As it is shown'],
  [`(await ${tasks}.omit('id').one()).sta¦tus`, 'How far it is'],
])('links %s to its column', async (code, comment) => {
  expect((await workspace(0, code)).hover()).toEqual({ comment, declaredIn: ['schema0.ts'] });
});

it('does not link an output that only has the name of a column', async () => {
  const { hover } = await workspace(0, `(await ${tasks}.select('owner_id as status').one()).sta¦tus`);
  expect(hover()).toEqual({ comment: '', declaredIn: [] });
});

it('says so first where strictNullChecks is off, and still compiles reads', async () => {
  const errorsOf = async (code: string) => (await workspace(0, code, { strict: false })).check().errors;
  expect((await errorsOf(`db.insert('users').values({ name: 'Ada' })`))[0]?.split('\n')[0]).toMatch(
    /needs strictNullChecks/,
  );
  expect(await errorsOf(`${joined}.where({ status: 'open' }).where('tasks.id', '>', 1).select('name').all()`)).toEqual(
    [],
  );
});
