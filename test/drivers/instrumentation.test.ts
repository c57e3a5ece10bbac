import { PgInstrumentation } from '@opentelemetry/instrumentation-pg';
import { BasicTracerProvider } from '@opentelemetry/sdk-trace-base';
import pg from 'pg';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createTestDatabase, engines } from '../support/engines.js';
import { DIGITS, executorOn, failureOf, statementsFor } from './executors.js';

describe.each(engines.filter(({ dialect }) => dialect === 'postgres'))('$name', (engine) => {
  const { run, statement } = statementsFor(engine);

  it("ends every span that OpenTelemetry's instrumentation of pg starts", async () => {
    await using database = await createTestDatabase(engine, DIGITS);
    const running = new Set<object>();
    const ended: unknown[] = [];
    const processor = {
      onStart: (span: object) => void running.add(span),
      onEnd(span: { attributes: object }) {
        running.delete(span);
        ended.push(...Object.values(span.attributes));
      },
      forceFlush: async () => {},
      shutdown: async () => {},
    };
    const instrumentation = new PgInstrumentation({ enabled: false });
    instrumentation.setTracerProvider(new BasicTracerProvider({ spanProcessors: [processor] }));
    // pg is loaded already, so it is patched here rather than on its way in.
    const [module] = instrumentation.getModuleDefinitions();
    module?.patch?.(pg);
    onTestFinished(() => module?.unpatch?.(pg));

    await using db = executorOn(engine, database.url);
    await Promise.all([1, 2, 3].map((d) => run(db, 'select d from digits where d = ?', [d])));
    await db.transaction((tx) => run(tx, 'delete from digits'));
    await failureOf(run(db, 'select * from nope'));
    for await (const _ of db.stream(statement('select generate_series(1, 500)')));
    expect(ended).toEqual(
      expect.arrayContaining(['select d from digits where d = $1', 'commit', 'select * from nope']),
    );
    expect(running.size).toBe(0);
  });
});
