/**
 * A release may record more than the one before it, in the same format. `check` compares only what the release that
 * saved the files could record, so that an upgrade of sqlgen is no drift.
 */

import type { Snapshot, SnapshotColumn } from './snapshot.js';

/** What `pull` writes now. The first change after a release adds one, and lists what that release recorded below. */
export const REVISION = 2;

export const revisionOf = (snapshot: Snapshot): number => snapshot.revision ?? 1;

type Recorded = Record<'features' | 'snapshot' | 'table' | 'column' | 'element' | 'relation', string>;

/** The features and the fields that each earlier revision knew. */
const recorded: Record<number, Recorded> = {
  1: {
    features: `cte window lateral intersect rowLocks sharedLocks skipLocked fullText insertReturning updateReturning
      deleteReturning`,
    snapshot: 'format dialect features options tables',
    table: 'name sqlName schema unprefixed view comment columns primaryKey uniqueKeys fullTextKeys relations',
    column: `name sqlName sqlType kind mode native nativeSchema domain labels element length bits unsigned precision scale
      nullable zeroDate optional computed autoIncrement defaultSql type from brand comment`,
    element: 'kind mode native nativeSchema labels length bits precision scale',
    relation: 'name table columns targetColumns toParent many nullable where',
  },
};

const wordsOf = (list: string) => new Set(list.split(/\s+/));

function keeping(fields: string) {
  const known = wordsOf(fields);
  return <T extends object>(item: T) =>
    Object.fromEntries(Object.entries(item).filter(([key, value]) => known.has(key) && value !== undefined)) as T;
}

/** The snapshot without what that revision could not record. */
export function asRevision(snapshot: Snapshot, revision: number): Snapshot {
  const known = recorded[revision];
  if (!known) return snapshot;
  const [table, column, relation] = [keeping(known.table), keeping(known.column), keeping(known.relation)];
  const element = keeping(known.element);
  const columnOf = (each: SnapshotColumn) => column({ ...each, element: each.element && element(each.element) });
  return keeping(known.snapshot)({
    ...snapshot,
    revision,
    features: snapshot.features.filter((feature) => wordsOf(known.features).has(feature)),
    tables: snapshot.tables.map((each) =>
      table({ ...each, columns: each.columns.map(columnOf), relations: each.relations?.map(relation) }),
    ),
  });
}
