import type { LogEntry, Tracer } from '@sqlgen/drivers';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { createTestDatabase, engines, type TestDatabase } from './engines.js';
import { DIGITS, executorOn, failureOf, statementsFor } from './executors.js';

function recorder() {
  const entries: (LogEntry & { level: string; message: string })[] = [];
  const at = (level: string) => (entry: LogEntry, message: string) => void entries.push({ ...entry, level, message });
  return { entries, logger: { debug: at('debug'), error: at('error') } };
}

describe.each(engines)('$name', (engine) => {
  const { statement, run } = statementsFor(engine);
  const read = statement('select d from digits where d < 3 and d <> ?', [987654], { table: 'digits' });
  let database: TestDatabase;
  beforeAll(async () => {
    database = await createTestDatabase(engine, DIGITS);
  });
  afterAll(() => database.drop());

  it('logs each statement with its duration and rows, and without its values', async () => {
    const { entries, logger } = recorder();
    await using db = executorOn(engine, database.url, { logger });
    await db.query(read);
    await db.transaction((tx) => run(tx, 'update digits set d = d'));
    for await (const _ of db.stream({ ...read, shownText: 'shown' }));
    const err = await failureOf(run(db, 'select * from nope'));
    expect(entries).toMatchObject([
      { level: 'debug', message: 'SELECT digits', sql: read.text, rows: 3, durationMs: expect.any(Number) },
      { sql: expect.stringMatching(/^(begin|start)/) },
      { message: 'UPDATE', rows: 10 },
      { sql: 'commit' },
      { sql: 'shown', rows: 3 },
      { level: 'error', err },
    ]);
    expect(JSON.stringify(entries)).not.toContain('987654');
  });

  it('logs values on request', async () => {
    const { entries, logger } = recorder();
    await using db = executorOn(engine, database.url, { logger, logValues: true });
    await db.query(read);
    expect(entries).toMatchObject([{ values: [987654] }]);
  });

  it.each([
    ['throws', () => expect.unreachable('full disk')],
    ['rejects', () => Promise.reject(new Error('full disk'))],
  ])('does not fail a statement because its logger %s', async (_, debug) => {
    const warn = vi.spyOn(process, 'emitWarning').mockReturnValue();
    await using db = executorOn(engine, database.url, { logger: { debug } });
    expect((await db.query(read)).count).toBe(3);
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('full disk'));
    warn.mockRestore();
  });

  it('ends one client span for each statement', async () => {
    const ended: object[] = [];
    const tracer: Tracer = {
      startSpan(name, { kind, attributes }) {
        const span = { name, kind, ...attributes };
        return {
          setAttribute: (key, value) => Object.assign(span, { [key]: value }),
          setStatus: ({ code }) => Object.assign(span, { code }),
          end: () => ended.push(span),
        };
      },
    };
    await using db = executorOn(engine, database.url, { tracer });
    await db.query(read);
    await failureOf(run(db, 'select * from nope'));
    expect(ended).toMatchObject([
      {
        name: 'SELECT digits',
        kind: 2,
        'db.system.name': engine.dialect === 'postgres' ? 'postgresql' : engine.dialect,
        'db.query.text': read.text,
        'db.collection.name': 'digits',
        'db.response.returned_rows': 3,
      },
      { name: 'SELECT', code: 2, 'error.type': 'schema' },
    ]);
  });
});
