import { combine } from '../model/combine.js';
import { Expression } from '../model/expression.js';
import { bare } from '../model/junction.js';
import { ofOperands, valueOperand } from '../model/operands.js';
import type { NameScope } from '../model/scope.js';
import { ofMoments } from '../model/time-zones.js';
import { q, type SqlPart } from '../pieces/piece.js';
import { condition } from './condition.js';

/** What `e.when()` gives. */
export class CaseBuilder {
  constructor(
    private readonly scope: NameScope,
    private readonly branches: readonly (readonly [test: Expression, result: Expression])[] = [],
  ) {}

  when(test: unknown, result: unknown): CaseBuilder {
    const { scope } = this;
    return new CaseBuilder(scope, [...this.branches, [condition(scope, test), valueOperand(scope, result)]]);
  }

  else(fallback: unknown): Expression {
    const { scope, branches } = this;
    const results = [...branches.map(([, result]) => result), valueOperand(scope, fallback)];
    return ofMoments(scope.context, results, (each) => this.giving(each));
  }

  private giving(results: readonly Expression[]): Expression {
    const { scope, branches } = this;
    const [type, written] = combine(scope.context, results);
    const whens = branches.map(([test], i) => q` when ${bare(test)} then ${written[i] as SqlPart}`);
    const result = new Expression(
      q`case${whens} else ${written.at(-1) as SqlPart} end`,
      type,
      results.some((each) => each.nullable),
      true,
    );
    return ofOperands(results, result);
  }

  end(): Expression {
    return this.else(null);
  }
}
