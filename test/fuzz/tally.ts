/** What a run has tried and found. */

import type { Generated } from './grammar/queries.js';
import { allowanceFor } from './judge/allowances.js';
import type { Fault } from './judge/outcome.js';
import type { Judged } from './judge/verdicts.js';

export interface Failure extends Fault, Pick<Generated, 'code' | 'mistake'> {
  readonly seed: number;
  readonly number: number;
  /** Why it does not fail the run. */
  readonly allowance?: string | undefined;
}

export function printFailure({ kind, engine, detail, seed, number, mistake, code, sql }: Failure): string {
  const origin = `--seed ${seed} --only ${number}${mistake ? ` (mutant: ${mistake})` : ''}`;
  return [`${kind} on ${engine}: ${detail}`, origin, code, ...(sql ? [sql] : [])].join('\n  ');
}

/** A tally as JSON holds it. */
export type Totals = Pick<Tally, 'counts' | 'failures' | 'allowed'>;

export class Tally {
  readonly failures: Failure[] = [];
  readonly allowed: Failure[] = [];
  readonly counts: Record<string, number> = {};
  /** The methods that are called by a statement that gave rows and was compared. */
  readonly calls = new Set<string>();

  count(what: string): number {
    return this.counts[what] ?? 0;
  }

  note(what: string, holds: unknown, times = 1): void {
    if (holds) this.counts[what] = this.count(what) + times;
  }

  merge({ counts, failures, allowed, calls }: Totals & { calls?: Set<string> }): void {
    for (const [what, count] of Object.entries(counts)) this.note(what, true, count);
    this.failures.push(...failures);
    this.allowed.push(...allowed);
    for (const call of calls ?? []) this.calls.add(call);
  }

  /** `engines` names the outcomes. */
  add(seed: number, query: Generated & { number: number }, judged: Judged, engines: readonly string[]): void {
    const { outcomes, compared, compiled, faults } = judged;
    const { code, mistake, number, unsettled, effects } = query;
    const found = faults.map((fault) => {
      const allowed = allowanceFor(fault, query);
      const allowance = fault.engineFault ? `engine: ${fault.engineFault}` : allowed && `allowed: ${allowed}`;
      return { seed, number, code: query.prepared?.code ?? code, mistake, ...fault, allowance };
    });
    for (const each of found) (each.allowance ? this.allowed : this.failures).push(each);
    const group = mistake ? 'mutants' : effects ? 'writes' : 'queries';
    const note = (what: string, holds: unknown) => this.note(`${group} ${what}`.trim(), holds);
    note('', true);
    note('that compiled', compiled);
    note(
      'that ran',
      outcomes.some(({ rows }) => rows),
    );
    note('refused by both checks', !compiled && outcomes.every(({ refusal }) => refusal));
    this.note('compilations', true, judged.compilations);
    if (mistake) return;
    const hasRows = outcomes.some(({ rows }) => rows?.length);
    note('with rows', hasRows);
    note('compared', compared);
    note('compared, with rows', compared && hasRows);
    note(`not compared: ${unsettled}`, unsettled);
    for (const excuse of new Set(outcomes.map((outcome) => outcome.excuse))) note(`excused: ${excuse}`, excuse);
    const checks = outcomes.flatMap((outcome) => outcome.checks ?? []);
    for (const check of checks) this.note(check, check.startsWith('filters'));
    for (const check of new Set(checks)) note(check, !check.startsWith('filters'));
    for (const [i, { rows }] of outcomes.entries()) note(`that ran on ${engines[i]}`, rows);
    if (compared && hasRows) for (const call of code.match(/(?<=\.)\w+(?=\()/g) ?? []) this.calls.add(call);
  }

  figures(): string {
    const statements = new Map(
      [...this.failures, ...this.allowed].map((each) => [`${each.seed} ${each.number} ${each.allowance}`, each]),
    );
    const counts = { ...this.counts };
    for (const { allowance = 'statements that failed' } of statements.values())
      counts[allowance] = (counts[allowance] ?? 0) + 1;
    const lines = Object.entries(counts)
      .sort(([a], [b]) => a.localeCompare(b))
      .map(([what, count]) => `${String(count).padStart(7)} ${what}`);
    return [...lines, `${String(this.failures.length).padStart(7)} failures`].join('\n');
  }
}
