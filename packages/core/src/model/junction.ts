/** AND, OR and NOT. Constants fold, so a filter that holds for every row is always `TRUE` itself. */

import type { Params } from '../pieces/bound.js';
import { list, q, type SqlPart } from '../pieces/piece.js';
import { BOOLEAN } from '../values/value-types.js';
import { Expression } from './expression.js';
import type { QueryWriter } from './query-writer.js';

export const predicate = (body: SqlPart, nullable: boolean): Expression =>
  new Expression(body, BOOLEAN, nullable, true);

export const TRUE = /* @__PURE__ */ predicate('1 = 1', false);
export const FALSE = /* @__PURE__ */ predicate('1 = 0', false);

/** SQLite counts each term of a flat list as a level, and stops at 1,000. */
const MAX_RUN = 50;

/** A condition where it needs no parentheses of its own: as a whole clause, or a comparison between AND and OR. */
export const bare = (condition: Expression): SqlPart =>
  condition instanceof Junction ? condition.terms() : condition.loose ? condition.body : condition;

/** A condition that may fold to a constant once its params are known. */
export class Pending extends Expression {
  constructor(
    body: SqlPart,
    nullable: boolean,
    readonly settle: (params: Params) => Expression,
  ) {
    super(body, BOOLEAN, nullable, true);
  }
}

export const settled = (condition: Expression, params: Params): Expression =>
  condition instanceof Pending || condition instanceof Junction ? condition.settle(params) : condition;

class Junction extends Expression {
  constructor(
    readonly word: ' and ' | ' or ',
    readonly parts: readonly Expression[],
  ) {
    super(
      '',
      BOOLEAN,
      parts.some((part) => part.nullable),
    );
  }

  /** A loop, since each `where` nests the earlier ones one level deeper. */
  terms(): SqlPart {
    let terms: SqlPart[] = [];
    const pending: Expression[] = [this];
    for (let part = pending.pop(); part; part = pending.pop()) {
      if (!(part instanceof Junction)) terms.push(bare(part));
      else if (part.word !== this.word) terms.push(part);
      else for (let i = part.parts.length; i-- > 0; ) pending.push(part.parts[i] as Expression);
    }
    while (terms.length > MAX_RUN) {
      const all = terms;
      const run = (_: unknown, i: number) => q`(${list(all.slice(i * MAX_RUN, (i + 1) * MAX_RUN), this.word)})`;
      terms = Array.from({ length: Math.ceil(all.length / MAX_RUN) }, run);
    }
    return list(terms, this.word);
  }

  override get inner(): SqlPart {
    return this.parts;
  }

  settle(params: Params): Expression {
    return (this.word === ' or ' ? or : and)(this.parts.map((part) => settled(part, params)));
  }

  override write(out: QueryWriter): void {
    if (!out.groupKey(this)) out.add(['(', this.terms(), ')']);
  }
}

function junction(
  word: ' and ' | ' or ',
  all: readonly (Expression | undefined)[],
  unit: Expression,
  zero: Expression,
) {
  const parts: Expression[] = [];
  for (const part of all) {
    if (part === zero) return zero;
    if (part !== undefined && part !== unit) parts.push(part);
  }
  return parts.length > 1 ? new Junction(word, parts) : (parts[0] ?? unit);
}

export const and = (parts: readonly (Expression | undefined)[]): Expression => junction(' and ', parts, TRUE, FALSE);
export const or = (parts: readonly (Expression | undefined)[]): Expression => junction(' or ', parts, FALSE, TRUE);

export function not(condition: Expression): Expression {
  if (condition === TRUE || condition === FALSE) return condition === TRUE ? FALSE : TRUE;
  return new Pending(q`not ${condition}`, condition.nullable, (params) => not(settled(condition, params)));
}

/** Whether there is a condition, and a row could fail it. */
export const filters = (condition: Expression | undefined): condition is Expression =>
  !!condition && condition !== TRUE;

/** A WHERE or HAVING clause, or nothing. */
export function filterClause(keyword: string, condition: Expression | undefined): SqlPart {
  return filters(condition) ? [keyword, bare(condition)] : '';
}

/** The conditions that a chain of this word joins; of any other condition, itself. */
export function termsOf(word: ' and ' | ' or ', condition: Expression | undefined): Expression[] {
  const terms: Expression[] = [];
  const pending = [condition];
  for (let part = pending.pop(); part; part = pending.pop()) {
    if (part instanceof Junction && part.word === word) for (const each of part.parts) pending.push(each);
    else terms.push(part);
  }
  return terms;
}
