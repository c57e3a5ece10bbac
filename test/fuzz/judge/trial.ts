/** Runs one query on every engine, and holds what happens against the compiler's verdicts. */

import { inspect, isDeepStrictEqual } from 'node:util';
import { DatabaseError, QueryBuildError, ValueError } from 'sqlgen';
import { statementsOf } from '../../support/statements.js';
import type { Generated } from '../grammar/queries.js';
import { agree, difference } from './agreement.js';
import type { Verdict } from './compiler.js';
import { PATIENCE, type Runnable, strayEnding } from './endings.js';
import type { Installation } from './installation.js';
import { misfit, vaguePart } from './shapes.js';

export interface Fault {
  readonly kind:
    | 'rejected'
    | 'misfit'
    | 'vague type'
    | 'only compiles'
    | 'only runs'
    | 'crash'
    | 'endings'
    | 'cache'
    | 'disagreement'
    | 'optimizer';
  readonly engine: string;
  readonly detail: string;
  readonly sql?: string | undefined;
}

export interface Outcome {
  readonly engine: string;
  readonly compiled: boolean;
  /** Why there are no rows, where that is no fault. */
  readonly excuse?: 'refused' | 'overflow' | 'bad value';
  readonly rows?: readonly unknown[];
  readonly sql?: string | undefined;
  readonly fault?: Fault;
}

/** A result past 64 bits, or past 2^53 where it is read as a number. */
const OVERFLOW = /bigint out of range|BIGINT (UNSIGNED )?value is out of range|integer overflow|2\^53/;

const shown = (value: unknown) => inspect(value, { depth: 6, compact: true, breakLength: Number.POSITIVE_INFINITY });

async function attempt(
  { engine: { name: engine }, db, caches: [on, off] }: Installation,
  query: Generated,
  verdict: Verdict | undefined,
): Promise<Outcome> {
  const compiled = !verdict || 'rows' in verdict;
  let sql: string | undefined;
  const failed = (kind: Fault['kind'], detail: string) => ({ engine, compiled, fault: { kind, engine, detail, sql } });
  let built: Runnable;
  try {
    built = new Function('db', `return ${query.code}`)(db);
    const { text, values } = built.toSql();
    sql = `${text} -- ${shown(values)}`;
  } catch (error) {
    if (!(error instanceof QueryBuildError || error instanceof ValueError)) return failed('crash', String(error));
    if (!compiled) return { engine, compiled, excuse: 'refused' };
    // No type tells a date from other strings, or an integer from other numbers.
    if (query.mistake && error instanceof ValueError) return { engine, compiled, excuse: 'bad value' };
    return failed('only compiles', error.message);
  }
  if (verdict && 'error' in verdict) return failed('only runs', verdict.error);
  // The second build on one database finds what the first has left in the cache.
  const sent: unknown[] = [];
  for (const each of [off, on, on]) sent.push(await statementsOf(new Function('db', `return ${query.code}`)(each)));
  const odd = sent.find((each) => !isDeepStrictEqual(each, sent[0]));
  if (odd) return failed('cache', `With the cache ${shown(odd)}, and without it ${shown(sent[0])}`);
  const vague = verdict && vaguePart(verdict.rows);
  if (vague) return failed('vague type', vague);
  try {
    const rows = await built.all(PATIENCE);
    const wrong = verdict && misfit(rows, verdict.rows);
    if (wrong) return failed('misfit', wrong);
    const stray = !query.unsettled && (await strayEnding(built, rows, query));
    if (stray) return failed('endings', `${stray}() does not fit the ${rows.length} rows of all()`);
    return { engine, compiled, rows, sql };
  } catch (error) {
    if (error instanceof DatabaseError && error.sql && !sql.startsWith(error.sql)) sql = error.sql;
    return OVERFLOW.test(String(error)) ? { engine, compiled, excuse: 'overflow' } : failed('rejected', String(error));
  }
}

export interface Trial {
  readonly outcomes: readonly Outcome[];
  readonly compared: boolean;
  readonly faults: readonly Fault[];
}

/** Blames the smallest camp of engines that agree with each other. */
function disagreement(ran: readonly Outcome[], query: Generated): Fault[] {
  const camps: Outcome[][] = [];
  for (const outcome of ran) {
    const camp = camps.find(([first]) => agree(first?.rows ?? [], outcome.rows ?? [], query));
    if (camp) camp.push(outcome);
    else camps.push([outcome]);
  }
  if (camps.length < 2) return [];
  camps.sort((a, b) => a.length - b.length);
  const [few, most] = [camps[0], camps.at(-1)] as [Outcome[], Outcome[]];
  const [a, b] = [few[0]?.rows ?? [], most[0]?.rows ?? []];
  const names = (camp: Outcome[]) => camp.map(({ engine }) => engine).join(', ');
  const [ours, theirs] = difference(a, b, query).map(shown);
  const detail = `${a.length} rows with ${ours}, but on ${names(most)} ${b.length} rows with ${theirs}`;
  return [{ kind: 'disagreement', engine: names(few), detail, sql: few[0]?.sql }];
}

/** With no verdicts, the query is taken to compile and its types go unchecked. */
export async function tryQuery(
  installations: readonly Installation[],
  query: Generated,
  verdicts: readonly Verdict[],
): Promise<Trial> {
  const outcomes = await Promise.all(installations.map((each, i) => attempt(each, query, verdicts[i])));
  const ran = outcomes.filter(({ rows }) => rows);
  const compared = !query.unsettled && ran.length > 1;
  const faults = [...outcomes.flatMap(({ fault }) => fault ?? []), ...(compared ? disagreement(ran, query) : [])];
  if (!faults.some(({ kind }) => ['disagreement', 'rejected', 'endings'].includes(kind)))
    return { outcomes, compared, faults };
  // An engine that falls into line once its optimizer is off has given two answers to one statement.
  const again = await Promise.all(
    installations.map(async (each, i) => each.unoptimized?.((db) => attempt({ ...each, db }, query, verdicts[i]))),
  );
  const retried = outcomes.map((outcome, i) => again[i] ?? outcome);
  const answers = retried.filter(({ rows }) => rows);
  const isSettled = retried.every(({ fault }) => !fault) && !(compared && disagreement(answers, query).length > 0);
  return { outcomes, compared, faults: isSettled ? faults.map((fault) => ({ ...fault, kind: 'optimizer' })) : faults };
}
