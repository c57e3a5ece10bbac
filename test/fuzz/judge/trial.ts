/** Runs one statement on every engine, and holds the engines to each other. */

import type { Generated } from '../grammar/queries.js';
import { agree, difference } from './agreement.js';
import { attempt } from './attempt.js';
import { explanationOf } from './evidence.js';
import type { Installation } from './installation.js';
import { type Fault, type Outcome, shown } from './outcome.js';

export interface Trial {
  /** By installation. */
  readonly outcomes: readonly Outcome[];
  readonly compared: boolean;
  readonly faults: readonly Fault[];
}

type Rows = readonly unknown[];

/** The rows that most engines give. The MySQL family shares faults, so its three count for less than the two others. */
function referenceOf(installations: readonly Installation[], outcomes: readonly Outcome[], query: Generated): Rows {
  const camps: { rows: Rows; weight: number }[] = [];
  for (const [i, { rows }] of outcomes.entries()) {
    if (!rows) continue;
    const weight = installations[i]?.variant ? 1 : 1.9;
    const camp = camps.find((each) => agree(each.rows, rows, query));
    if (camp) camp.weight += weight;
    else camps.push({ rows, weight });
  }
  return camps.sort((a, b) => b.weight - a.weight)[0]?.rows ?? [];
}

export async function tryQuery(installations: readonly Installation[], query: Generated): Promise<Trial> {
  let thorough = Math.floor(query.ending * 1000) % installations.length;
  const outcomes = await Promise.all(installations.map((each, i) => attempt(each, query, i === thorough)));
  const standIn = outcomes[thorough]?.refusal ? outcomes.findIndex(({ rows }) => rows) : -1;
  if (standIn >= 0) {
    thorough = standIn;
    outcomes[standIn] = await attempt(installations[standIn] as Installation, query, true);
  }
  const compared = !query.unsettled && outcomes.filter(({ rows }) => rows).length > 1;
  const reference = compared ? referenceOf(installations, outcomes, query) : undefined;
  function faultOf({ fault, rows }: Outcome): Outcome['fault'] {
    if (!reference || !rows || rows === reference || agree(rows, reference, query)) return fault;
    const [ours, theirs] = difference(rows, reference, query).map(shown);
    const detail = `${rows.length} rows with ${ours}, but on others ${reference.length} rows with ${theirs}`;
    return { kind: 'disagreement', detail };
  }
  const faults: Fault[] = [];
  for (const [i, installation] of installations.entries()) {
    const outcome = outcomes[i] as Outcome;
    const found = faultOf(outcome);
    if (!found) continue;
    const fault = { ...found, engine: installation.engine.name, sql: outcome.sql };
    const isRightOn = async (other: Installation) => {
      const again = await attempt(other, query, i === thorough);
      return !!again.rows && !faultOf(again);
    };
    faults.push({ ...fault, ...(await explanationOf(fault, installation, installations, isRightOn)) });
  }
  return { outcomes, compared, faults };
}
