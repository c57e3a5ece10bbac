import type { DialectName, Feature } from '../schema/definition.js';

/** The first version of each engine that has a feature. One that is not listed never has it. */
const since: Record<DialectName, { readonly [F in Feature]?: string }> = {
  mysql: {
    cte: '8.0.1',
    window: '8.0.2',
    lateral: '8.0.14',
    intersect: '8.0.31',
    rowLocks: '0',
    sharedLocks: '0',
    skipLocked: '8.0.1',
    fullText: '0',
  },
  mariadb: {
    cte: '10.2.2',
    window: '10.2',
    intersect: '10.3',
    rowLocks: '0',
    sharedLocks: '0',
    skipLocked: '10.6',
    fullText: '0',
    insertReturning: '10.5',
    deleteReturning: '10.0.5',
  },
  sqlite: {
    cte: '0',
    window: '3.28',
    intersect: '0',
    insertReturning: '3.35',
    updateReturning: '3.35',
    deleteReturning: '3.35',
  },
  postgres: {
    cte: '0',
    window: '0',
    lateral: '0',
    intersect: '0',
    rowLocks: '0',
    sharedLocks: '0',
    skipLocked: '0',
    fullText: '0',
    insertReturning: '0',
    updateReturning: '0',
    deleteReturning: '0',
  },
};

/** Engines that report a MySQL version, and what they lack of it. */
const lookalikes: readonly (readonly [RegExp, readonly Feature[]])[] = [
  [/TiDB/i, ['lateral', 'skipLocked', 'sharedLocks', 'fullText']],
  [/Vitess|PlanetScale/i, ['window']],
];

const isAtLeast = (version: string, first: string) => version.localeCompare(first, 'en', { numeric: true }) >= 0;

/** The versions that lifted a limit. An engine that is not listed never had it. */
const liftedIn = {
  /** The ON of a subquery's join can refer to the query around it. */
  correlatedOn: { mysql: '8.0.14' },
  /** A derived table in a subquery can refer to the query around that. */
  correlatedSetOperations: { mysql: '8.0.14', mariadb: 'never' },
  /** A subquery in an upsert sees the existing row. */
  correlatedUpsert: { mysql: '8.0.0' },
  // `ServerLacks` says the same of these to the compiler, each by a feature that came with that version.
  intersectAll: { mysql: '8.0.31', mariadb: '10.5', sqlite: '3.28' },
  materializedCtes: { mysql: 'never', mariadb: 'never', sqlite: '3.35' },
  locksOf: { mysql: '8.0.1', mariadb: 'never', sqlite: 'never' },
  /** A CTE can write, and a subquery of RETURNING sees the tables as they were before the statement. */
  writeCtes: { mysql: 'never', mariadb: 'never', sqlite: 'never' },
  jsonTable: { mysql: '8.0.14', mariadb: '10.6' },
  changedRows: { postgres: 'never', sqlite: 'never' },
  /** MySQL's EXPLAIN ANALYZE takes no write to one table. */
  analyzeWrites: { mysql: 'never', sqlite: 'never' },
  keyLocks: { mysql: 'never', mariadb: 'never', sqlite: 'never' },
  indexHints: { postgres: 'never', sqlite: 'never' },
  /** MySQL has had it since 8.0.18, which no feature tells from 8.0.14. */
  explainAnalyze: { mysql: '8.0.31', sqlite: 'never' },
} satisfies Record<string, { readonly [Name in DialectName]?: string }>;

export type Abilities = { readonly [Name in keyof typeof liftedIn]: boolean };

/** A schema file holds no version, so that a patch release is no drift. Its features tell the least that it can be. */
export function abilitiesOf(dialect: DialectName, features: readonly Feature[]): Abilities {
  const version = features
    .map((feature) => since[dialect][feature] ?? '0')
    .reduce((a, b) => (isAtLeast(a, b) ? a : b), '0');
  const has = (first: Partial<Record<DialectName, string>>) =>
    first[dialect] !== 'never' && isAtLeast(version, first[dialect] ?? '0');
  return Object.fromEntries(Object.entries(liftedIn).map(([name, first]) => [name, has(first)])) as Abilities;
}

/** What a server can do, from the version text that it reports. */
export function featuresOf(dialect: DialectName, version: string): Feature[] {
  const number = /\d+(\.\d+)*/.exec(version.replace(/^5\.5\.5-/, ''))?.[0] ?? '0';
  const lacks = lookalikes.flatMap(([pattern, features]) => (pattern.test(version) ? features : []));
  return (Object.entries(since[dialect]) as [Feature, string][])
    .filter(([feature, first]) => !lacks.includes(feature) && isAtLeast(number, first))
    .map(([feature]) => feature)
    .sort();
}
