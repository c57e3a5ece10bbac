import assert from 'node:assert/strict';
import { after, afterEach, beforeEach, test } from 'node:test';
import { migrate } from 'sqlgen/migrate';
import { connect } from 'sqlgen/mysql';
import { type Sandbox, sandbox, startDatabase } from 'sqlgen/testing';
import { schema } from '../src/db/schema.js';
import { loansOf } from '../src/repositories/loans.js';
import { toolsOf } from '../src/repositories/tools.js';

const server = await startDatabase('mariadb');
await migrate({ url: server.url, migrations: new URL('../migrations', import.meta.url) });
const db = connect(schema, server.url, { strict: true });
const [tools, loans] = [toolsOf(db), loansOf(db)];
const reader = { email: 'reader@example.com', name: 'Reader' };

// Each test starts from these rows, and what it writes is rolled back.
await db
  .insert('tools')
  .values([
    { id: 1, name: 'Rake', category: 'garden', deposit: 5 },
    { id: 2, name: 'Drill', category: 'workshop', deposit: 20 },
    { id: 3, name: 'Saw', category: 'workshop', deposit: 10 },
  ])
  .run();

let box: Sandbox;
beforeEach(async () => {
  box = await sandbox(db);
});
afterEach(() => box.rollback());
after(async () => {
  await db.close();
  await server.stop();
});

test('a tool is lent to one member at a time', async () => {
  const loan = await loans.lend(2, reader);
  assert.ok(loan);
  assert.equal(await loans.lend(2, reader), undefined);
  const { rows } = await tools.search({ lentTo: reader.email });
  assert.deepEqual(rows, [
    { id: 2, name: 'Drill', category: 'workshop', timesLent: 1, available: false, lent_at: loan.lent_at },
  ]);
  assert.deepEqual([await loans.close(loan.id), await loans.close(loan.id)], [true, false]);
});

test('a search filters, sorts and adds the fields that it is asked for', async () => {
  await tools.change(3, { deposit: 15 });
  const { rows } = await tools.search({
    category: 'workshop',
    maxDeposit: 30,
    fields: ['deposit'],
    sort: 'deposit',
    direction: 'desc',
  });
  assert.deepEqual(
    rows.map(({ name, deposit, notes, timesLent }) => [name, deposit, notes, timesLent]),
    [
      ['Drill', '20.00', undefined, 0],
      ['Saw', '15.00', undefined, 0],
    ],
  );
});

test('each test starts from the same rows', async () => {
  assert.equal((await tools.get(3))?.deposit, '10.00');
  assert.deepEqual((await tools.withLoans(2))?.loans, []);
});
