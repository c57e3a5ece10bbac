/**
 * With the `timezone` option there are two clocks: UTC for the types that hold instants, and the zone's for the rest.
 * SQL would compare or copy their readings as they are, so what can be written on either is, and the rest is refused.
 */

import { refuse } from '../errors/refuse.js';
import { LateValue } from '../pieces/bound.js';
import type { ValueType } from '../schema/definition.js';
import { isDate } from '../values/realms.js';
import { DATETIME } from '../values/value-types.js';
import type { Context } from './context.js';
import { Expression } from './expression.js';
import { isAlwaysNull, Literal } from './operands.js';

const instantOf = ({ dialect }: Context): ValueType => ({ ...DATETIME, native: dialect.instant });
const hasTwoClocks = ({ codecs }: Context) => !!codecs.zoneFor(DATETIME);

/** A moment that no column gives. It is in UTC until it meets a type on the zone's clock. */
class Floating extends Expression {
  constructor(
    { body, type, nullable, loose }: Expression,
    readonly local: () => Expression,
  ) {
    super(body, type, nullable, loose);
  }
}

/** The server's clock. On the zone's it is the client's, read at each run. */
export class Now extends Floating {
  constructor(context: Context) {
    const { codecs, dialect } = context;
    super(new Expression(dialect.functions.now, instantOf(context), false), () => {
      const encode = codecs.encoder(DATETIME, 'now()');
      return new Expression(dialect.bind(DATETIME, new LateValue(() => encode(new Date())), 'alone'), DATETIME, false);
    });
  }
}

const isDateLiteral = (given: Expression): given is Literal => given instanceof Literal && isDate(given.value);

/** Whether it takes the clock of what it meets. */
export const floats = (context: Context, given: Expression): boolean =>
  given instanceof Floating || (isDateLiteral(given) && hasTwoClocks(context));

/** `given` on the clock of `type`, if it floats. */
export function onClockOf(context: Context, given: Expression, type: ValueType): Expression {
  if (!hasTwoClocks(context)) return given;
  if (context.codecs.zoneFor(type)) return given instanceof Floating ? given.local() : given;
  return isDateLiteral(given) ? new Literal(context, given.value, instantOf(context)) : given;
}

/** A function of `operands` that gives one of them, or one moved. It floats if all do. */
export function ofMoments(
  context: Context,
  operands: readonly Expression[],
  build: (operands: readonly Expression[]) => Expression,
): Expression {
  const given = operands.filter((each) => !isAlwaysNull(each));
  if (!hasTwoClocks(context) || given.length === 0 || !given.every((each) => floats(context, each)))
    return build(operands);
  const on = (type: ValueType) => build(operands.map((each) => onClockOf(context, each, type)));
  return new Floating(on(instantOf(context)), () => on(DATETIME));
}

type Side = Pick<Expression, 'type' | 'label'>;

export function mustShareClock({ codecs }: Context, a: Side, b: Side): void {
  const [one, other] = [a.type.element ?? a.type, b.type.element ?? b.type];
  if (one.kind !== 'datetime' || other.kind !== 'datetime' || codecs.zoneFor(one) === codecs.zoneFor(other)) return;
  const [local, instant] = codecs.zoneFor(one) ? [a, b] : [b, a];
  refuse(
    `${local.label} is in the time zone of the timezone option, and cannot meet ${instant.label}, which is in UTC. Convert one in an sql piece, with CONVERT_TZ or AT TIME ZONE.`,
  );
}
