/** Runs one statement on one engine, with the checks that need neither the compiler nor another engine. */

import { isDeepStrictEqual } from 'node:util';
import { ConnectionError, DatabaseError, QueryBuildError, ValueError } from 'sqlgen';
import { statementsOf } from '../../support/statements.js';
import type { Generated } from '../grammar/queries.js';
import { checkWrite } from './effects.js';
import { checkEnding, endingOf, type Runnable } from './endings.js';
import type { Installation } from './installation.js';
import { evaluate, Finding, type Outcome, PATIENCE, shown } from './outcome.js';
import { checkPartition } from './partition.js';

/** A result past 64 bits, or past 2^53 where it is read as a number. SQLite goes on with a float. */
const OVERFLOW = /bigint out of range|BIGINT (UNSIGNED )?value is out of range|integer overflow|2\^53|past 64 bits/;

/** A computed value that is too long or too large for the column that it is written to. */
const TOO_LARGE = /too long|out of range|numeric field overflow|Incorrect datetime value/i;

async function checkCache({ caches: [on, off] }: Installation, { code }: Generated): Promise<void> {
  // The second build on one database finds what the first has left in the cache.
  const sent: unknown[] = [];
  for (const each of [off, on, on]) sent.push(await statementsOf(evaluate<Runnable>(code, each)));
  const odd = sent.find((each) => !isDeepStrictEqual(each, sent[0]));
  if (odd) throw new Finding('cache', `With the cache ${shown(odd)}, and without it ${shown(sent[0])}`);
}

async function checkRead(installation: Installation, query: Generated, built: Runnable): Promise<Outcome> {
  const rows = await built.all(PATIENCE);
  if (query.unsettled) return { rows, typed: rows };
  const noCursor = await checkEnding({ db: installation.db, built, rows, query });
  const ending = query.prepared ? 'params' : endingOf(query);
  return { rows, typed: rows, noCursor, checks: noCursor ? [] : [`held against ${ending}`] };
}

/** The checks that one engine makes for all. */
async function checkFurther(installation: Installation, query: Generated): Promise<string[]> {
  if (!query.effects) await checkCache(installation, query);
  if (query.mistake) return [];
  const checks = [];
  for (const filter of query.filters) {
    const isChecked = query.unsettled !== 'ties' && (await checkPartition(filter, installation.db));
    checks.push(isChecked ? 'filters partitioned' : 'filters not partitioned');
  }
  return checks;
}

export async function attempt(installation: Installation, query: Generated, isThorough: boolean): Promise<Outcome> {
  const { db, sent } = installation;
  const { effects } = query;
  let isAccepted = false;
  let sql: string | undefined;
  let own: Outcome = {};
  try {
    const built = evaluate<Runnable>(query.code, db);
    if (effects) {
      sent.length = 0;
      own = await checkWrite(db, query, effects).finally(() => {
        sql = sent.filter((text) => /^(with|insert|update|delete|replace)|for update/.test(text)).join('\n  ');
      });
    } else {
      const { text, values } = built.toSql();
      [sql, isAccepted] = [`${text} -- ${shown(values)}`, true];
      own = await checkRead(installation, query, built);
    }
    isAccepted = true;
    const further = isThorough ? await checkFurther(installation, query) : [];
    return { ...own, sql, checks: [...(own.checks ?? []), ...further] };
  } catch (error) {
    if (error instanceof ConnectionError) return { sql, fault: { kind: 'rejected', detail: String(error) } };
    if (error instanceof Finding) return { sql: error.sql ?? sql, fault: { kind: error.kind, detail: error.message } };
    const isRefusal = error instanceof QueryBuildError || error instanceof ValueError;
    if (
      effects &&
      error instanceof ValueError &&
      /keeps \d digits|takes integers from|at most \d+ characters/.test(error.message)
    )
      return { excuse: 'does not fit its column' };
    if (isRefusal && !isAccepted && !sql) return { refusal: error };
    if (OVERFLOW.test(String(error))) return own.rows ? { ...own, sql } : { excuse: 'overflow' };
    if (!(error instanceof DatabaseError))
      return { sql, fault: { kind: isRefusal ? 'rejected' : 'crash', detail: String(error) } };
    if (effects && !isAccepted) {
      const isUnchecked = query.mistake || query.unsettled === 'ties';
      const isTooLarge = error.kind === 'data' && TOO_LARGE.test(error.message) && effects[0]?.matching;
      if (isTooLarge || (isUnchecked && error.kind === 'not-null')) return { excuse: 'does not fit its column' };
    }
    if (error.sql && !sql?.includes(error.sql)) sql = error.sql;
    return { sql, fault: { kind: 'rejected', detail: String(error) } };
  }
}
