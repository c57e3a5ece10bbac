/**
 * Holds what happened at run time against the compiler. The compiler is the dearest part of a run, so it is asked for
 * one engine that took a statement, and for one of those that refused it for each reason. The others are held to that
 * verdict, and get their own only if they do not fit it.
 */

import { ValueError } from 'sqlgen';
import type { Generated } from '../grammar/queries.js';
import type { Compiler, Question, Verdict } from './compiler.js';
import { endingOf } from './endings.js';
import type { Installation } from './installation.js';
import type { Fault, Outcome } from './outcome.js';
import { misfit, vaguePart } from './shapes.js';
import type { Trial } from './trial.js';

function questionOf(query: Generated): Question {
  const { code, prepared, effects } = query;
  const ending = effects && !query.returned ? 'run' : 'all';
  if (prepared) return { code: prepared.code, ending: `.prepare().${ending}(${prepared.values})` };
  const next = !effects && endingOf(query) === 'cursorPage' ? '.cursorPage({ size: 2 })' : undefined;
  return { code, ending: `.${ending}()`, next };
}

/** With `isLoose`, a decimal may be a string or a number, as it is one on SQLite and the other elsewhere. */
function conflict(
  query: Generated,
  { refusal, typed, noCursor }: Outcome,
  verdict: Verdict,
  isLoose = false,
): Outcome['fault'] {
  if ('error' in verdict) return refusal ? undefined : { kind: 'only runs', detail: verdict.error };
  // No type tells a date from other strings, or an integer from other numbers.
  if (query.mistake && refusal instanceof ValueError) return undefined;
  if (refusal) return { kind: 'only compiles', detail: refusal.message };
  if (noCursor && verdict.takesNext) return { kind: 'only compiles', detail: noCursor };
  if (!typed) return undefined;
  const vague = vaguePart(verdict.rows, query.hasOptionalOutputs);
  if (vague) return { kind: 'vague type', detail: vague };
  const wrong = misfit(typed, verdict.rows, isLoose);
  return wrong ? { kind: 'misfit', detail: wrong } : undefined;
}

export interface Case {
  readonly query: Generated;
  readonly trial: Trial;
}

export interface Judged extends Trial {
  /** Whether the compiler took it for some engine. */
  readonly compiled: boolean;
  /** How many engines the compiler was asked for. */
  readonly compilations: number;
}

/** `turn` picks the engine that is asked first. */
export function judge(
  compiler: Compiler,
  installations: readonly Installation[],
  cases: readonly Case[],
  turn: number,
): Judged[] {
  const order = installations.map((_, i) => (i + turn) % installations.length);
  const open = cases.map((each) => ({ ...each, verdicts: new Map<number, Verdict>() }));
  type Open = (typeof open)[0];
  function ask(wanted: (each: Open) => readonly number[]): void {
    const jobs = open.flatMap((each) => wanted(each).map((engine) => ({ each, engine })));
    const units = [...new Set(jobs.map(({ engine }) => engine))].map((engine) => ({
      engine,
      own: jobs.filter((job) => job.engine === engine).map(({ each }) => each),
    }));
    if (units.length === 0) return;
    const results = compiler.check(
      units.map(({ engine, own }) => ({
        schema: installations[engine]?.code as string,
        questions: own.map(({ query }) => questionOf(query)),
      })),
    );
    for (const [unit, { engine, own }] of units.entries())
      for (const [i, { verdicts }] of own.entries()) verdicts.set(engine, results[unit]?.[i] as Verdict);
  }
  const nameOf = (engine: number) => installations[engine]?.engine.name as string;

  ask(({ trial: { outcomes } }) => {
    const reasons = order.map((engine) => outcomes[engine]?.refusal?.message);
    return order.filter((_, i) => reasons.indexOf(reasons[i]) === i);
  });
  ask(({ query, trial: { outcomes, faults }, verdicts }) => {
    const [taker, ...others] = order.filter((engine) => !outcomes[engine]?.refusal);
    return others.filter((engine) => {
      const verdict = verdicts.get(taker as number) as Verdict;
      if (faults.some((fault) => fault.engine === nameOf(engine) && !fault.engineFault)) return true;
      const isLoose = (nameOf(engine) === 'sqlite') !== (nameOf(taker as number) === 'sqlite');
      if (conflict(query, outcomes[taker as number] as Outcome, verdict)) return false;
      return !!conflict(query, outcomes[engine] as Outcome, verdict, isLoose);
    });
  });

  return open.map(({ query, trial, verdicts }) => {
    const found = [...verdicts].flatMap(([engine, verdict]): Fault[] => {
      const outcome = trial.outcomes[engine] as Outcome;
      const fault = conflict(query, outcome, verdict);
      return fault ? [{ ...fault, engine: nameOf(engine), sql: outcome.sql }] : [];
    });
    // What an engine makes of a statement that does not compile is no concern.
    const isUncompiled = ({ engine }: Fault) =>
      found.some((each) => each.engine === engine && each.kind === 'only runs');
    const faults = [...trial.faults.filter((fault) => !isUncompiled(fault)), ...found];
    return {
      ...trial,
      faults,
      compiled: [...verdicts.values()].some((each) => 'rows' in each),
      compilations: verdicts.size,
    };
  });
}
