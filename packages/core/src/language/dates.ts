/** The functions of dates and datetimes. */

import type { DateUnit } from '../dialects/dialect.js';
import { oneOf } from '../errors/refuse.js';
import { Expression } from '../model/expression.js';
import { ofKind, operand } from '../model/operands.js';
import type { NameScope } from '../model/scope.js';
import { mustShareClock, Now, ofMoments, onClockOf } from '../model/time-zones.js';
import type { Kind } from '../schema/definition.js';
import { DATETIME, INT, UNKNOWN } from '../values/value-types.js';

export const moments: readonly Kind[] = ['date', 'datetime'];
const units: readonly DateUnit[] = ['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute', 'second'];

function unitOf(moment: Expression, unit: unknown): DateUnit {
  return oneOf(`unit of ${moment.label}`, unit, moment.type.kind === 'date' ? units.slice(0, 5) : units);
}

const momentOf = (scope: NameScope, input: unknown, what: string) => ofKind(operand(scope, input), moments, what);

export const dates = {
  now: (scope: NameScope) => new Now(scope.context),
  extract(scope: NameScope, unit: unknown, input: unknown) {
    const { context } = scope;
    const moment = onClockOf(context, momentOf(scope, input, 'extract'), DATETIME);
    return new Expression(context.dialect.functions.extract(unitOf(moment, unit), moment), INT, moment.nullable);
  },
  dateAdd(scope: NameScope, input: unknown, by: unknown, unit: unknown) {
    const { context } = scope;
    const given = momentOf(scope, input, 'dateAdd');
    const amount = ofKind(operand(scope, by), ['int', 'bigint'], 'dateAdd');
    return ofMoments(context, [given], ([moment = given]) => {
      const sql = context.dialect.functions.dateAdd(moment, amount, unitOf(moment, unit));
      return new Expression(sql, moment.type, moment.nullable || amount.nullable);
    });
  },
  dateTrunc(scope: NameScope, unit: unknown, input: unknown) {
    const { context } = scope;
    const given = momentOf(scope, input, 'dateTrunc');
    return ofMoments(context, [given], ([moment = given]) => {
      const { functions } = context.dialect;
      const typed = moment.type === UNKNOWN ? { sql: functions.cast(moment, 'datetime'), type: DATETIME } : moment;
      return new Expression(functions.dateTrunc(unitOf(moment, unit), typed), moment.type, moment.nullable);
    });
  },
  daysBetween(scope: NameScope, start: unknown, end: unknown) {
    const { context } = scope;
    const [first, second] = [momentOf(scope, start, 'daysBetween'), momentOf(scope, end, 'daysBetween')];
    const from = onClockOf(context, first, onClockOf(context, second, DATETIME).type);
    const to = onClockOf(context, second, from.type);
    mustShareClock(context, from, to);
    return new Expression(context.dialect.functions.daysBetween(from, to), INT, from.nullable || to.nullable);
  },
};
