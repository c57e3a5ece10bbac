/**
 * Where the compiler and the run time are known to differ. None of these is a wrong answer. Each is counted under its
 * name, and docs/project/proof.md explains it.
 */

import type { Generated } from '../grammar/queries.js';
import type { Fault } from './outcome.js';

interface Allowance {
  readonly name: string;
  readonly kind: Fault['kind'];
  readonly engine?: RegExp;
  readonly detail?: RegExp;
  readonly code?: RegExp;
  readonly mutantsOnly?: boolean;
}

const ALLOWANCES: readonly Allowance[] = [
  {
    name: 'the compiler refuses a bare name that the from table shares with a joined one',
    kind: 'only runs',
    detail: /is ambiguous/,
  },
  {
    name: 'the compiler refuses a correlation that needs no derived table',
    kind: 'only runs',
    detail: /(exists with an offset|a set operation[\w ]*) cannot refer/,
  },
  {
    name: 'the compiler refuses a part that folds away',
    kind: 'only runs',
    detail: /cannot refer to|neither grouped|cannot stand in|needs its primary key/,
    code: /in'[,:] \[\]|\], \[\]\)|\.(and|or)\(\)|\.val\(null\)/,
  },
  {
    name: 'the compiler refuses to compare or write what is always NULL',
    kind: 'only runs',
    detail: /Nothing equals null|to type 'never'|has another type in this table|cannot take this unknown/,
    code: /\.val\(null\)/,
  },
  {
    name: 'the compiler refuses a distinct query that is sorted by a constant',
    kind: 'only runs',
    detail: /This operand is not selected/,
    code: /\.distinct\(\).*\.orderBy\(\(e\d+\) => e\d+\.val\(/,
  },
  {
    name: 'the compiler refuses a mistake in a step that is not taken',
    kind: 'only runs',
    // A write that reads its keys first writes no more where it finds none.
    code: /\.when\(false, \(q\)|\.(returning|including)\(|\.set\(.*'\w+\.[\w ]+': /,
    mutantsOnly: true,
  },
  { name: 'the compiler refuses every lock beside a full join', kind: 'only runs', detail: /A full join has no rows/ },
  {
    name: 'PostgreSQL fails to cast text that does not parse',
    kind: 'rejected',
    engine: /^postgres$/,
    detail: /invalid input syntax for type/,
    code: /\.cast\(/,
    mutantsOnly: true,
  },
  {
    name: 'the run time refuses to search what has no type',
    kind: 'only compiles',
    detail: /must know its operand's type/,
    code: /\.val\(null\)/,
  },
  {
    name: 'the run time refuses a limit on a write to a table with no key',
    kind: 'only compiles',
    engine: /^(mysql8?|mysql9|mariadb)$/,
    detail: /has no unique key, so this write cannot tell equal rows apart/,
  },
  {
    name: 'the run time refuses to mix an instant with the time of a zone',
    kind: 'only compiles',
    detail: /is in the time zone of the timezone option/,
  },
  {
    name: 'the run time refuses a cursor over a path through a table with no key',
    kind: 'only compiles',
    detail: /^A cursor needs a primary key on every table/,
    code: /oin\('\w+\.\w+\.\w+ as |\.when\(true, \(q\) => q\.\w*[jJ]oin/,
  },
  {
    name: 'the run time refuses a fraction beside an exact BIGINT',
    kind: 'only compiles',
    detail: /^A value beside .* takes an integer \(as a number/,
  },
];

export function allowanceFor(
  { kind, engine, detail }: Fault,
  { code, mistake }: Pick<Generated, 'code' | 'mistake'>,
): string | undefined {
  const fits = (each: Allowance) =>
    each.kind === kind &&
    (!each.mutantsOnly || !!mistake) &&
    (each.engine?.test(engine) ?? true) &&
    (each.detail?.test(detail) ?? true) &&
    (each.code?.test(code) ?? true);
  return ALLOWANCES.find(fits)?.name;
}
