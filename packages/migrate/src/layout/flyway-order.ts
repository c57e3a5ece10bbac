/** Puts the files that have Flyway's names in the order of `flyway migrate` on an empty database. */

import { basename } from 'node:path';
import { byText, ENDING } from './natural-order.js';

const versioned = /^V(\d+(?:[._]\d+)*)(?:__.*)?$/;
const baseline = /^B(\d+(?:[._]\d+)*)__/;
const callback =
  /^(createSchema|(?:before|after)(?:Each)?(?:Migrate|Undo|Clean|Info|Validate|Baseline|Repair|Connect|CreateSchema|Repeatables|Versioned)(?:Statement)?(?:Error|Applied|OperationFinish)?)(?:__.*)?$/;

/** The callbacks of other commands, and of failures, are not run. */
const openingEvents = ['afterConnect', 'beforeValidate', 'afterValidate', 'beforeMigrate'];
const closingEvents = ['afterMigrateApplied', 'afterMigrate', 'afterMigrateOperationFinish'];

const stem = (path: string) => basename(path).replace(ENDING, '');
const partOf = (pattern: RegExp, path: string) => pattern.exec(stem(path))?.[1];

/** The version of a `V` or `B` file. */
export const flywayVersion = (path: string): string | undefined => partOf(versioned, path) ?? partOf(baseline, path);

export const isBaselineFile = (path: string): boolean => baseline.test(stem(path));
export const isRepeatable = (path: string): boolean => stem(path).startsWith('R__');
export const isCallback = (path: string): boolean => callback.test(stem(path));
const isNumbered = (path: string) => flywayVersion(path) !== undefined;
export const isFlywayMigration = (path: string): boolean => isNumbered(path) || isRepeatable(path);
export const isFlywayFile = (path: string): boolean => isFlywayMigration(path) || isCallback(path);

export function compareVersions(first: string, second: string): number {
  const [a = [], b = []] = [first, second].map((version) => version.split(/[._]/).map(BigInt));
  for (let at = 0; at < Math.max(a.length, b.length); at++) {
    const [mine = 0n, theirs = 0n] = [a[at], b[at]];
    if (mine !== theirs) return mine < theirs ? -1 : 1;
  }
  return 0;
}

const byVersion = (a: string, b: string) => compareVersions(flywayVersion(a) ?? '0', flywayVersion(b) ?? '0');
const byName = (a: string, b: string) => byText(stem(a).replaceAll('_', ' '), stem(b).replaceAll('_', ' '));

/** The latest baseline stands for every version up to its own. */
function history(paths: readonly string[]): string[] {
  const sorted = paths.filter((path) => versioned.test(stem(path))).sort(byVersion);
  // Flyway refuses a version that comes twice, so such folders each have a history of their own.
  const hasTwins = sorted.some((each, at) => at > 0 && byVersion(sorted[at - 1] ?? each, each) === 0);
  if (hasTwins) return paths.filter(isNumbered);
  const start = paths.filter(isBaselineFile).sort(byVersion).at(-1);
  return start ? [start, ...sorted.filter((each) => byVersion(each, start) > 0)] : sorted;
}

/** What runs before the versioned files, in the place of each, and after them. */
export function flywayRun(callbacks: readonly string[], repeatables: readonly string[]) {
  const on = (event: string) => callbacks.filter((path) => partOf(callback, path) === event).sort(byName);
  const around = (path: string) => [...on('beforeEachMigrate'), path, ...on('afterEachMigrate')];
  const closing = [
    ...on('afterVersioned'),
    ...(repeatables.length > 0 ? on('beforeRepeatables') : []),
    ...repeatables.toSorted(byName).flatMap(around),
    ...closingEvents.flatMap(on),
  ];
  return { opening: openingEvents.flatMap(on), around, closing };
}

/** Files with other names keep their places. A callback of each migration is listed once for each. */
export function inFlywayOrder(paths: readonly string[]): string[] {
  const first = paths.findIndex(isFlywayMigration);
  if (first < 0) return [...paths];
  const last = paths.findLastIndex(isFlywayFile);
  const { opening, around, closing } = flywayRun(paths.filter(isCallback), paths.filter(isRepeatable));
  const waiting = history(paths);
  return paths.flatMap((path, at) => [
    ...(at === first ? opening : []),
    ...(isNumbered(path) ? waiting.splice(0, 1).flatMap(around) : isFlywayFile(path) ? [] : [path]),
    ...(at === last ? closing : []),
  ]);
}
