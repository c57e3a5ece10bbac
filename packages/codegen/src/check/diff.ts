import { isDeepStrictEqual as same } from 'node:util';
import { type IndexDefinition, type RelationDefinition, withCollation } from '@sqlgen/core';
import { asRevision, revisionOf } from '../snapshot/revisions.js';
import type { Snapshot, SnapshotTable } from '../snapshot/snapshot.js';
import type { Change, Finding } from './change.js';
import { diffColumn, isRequired } from './diff-column.js';

function pairUp<T extends { name: string }>(old: readonly T[] = [], now: readonly T[] = []) {
  const [before, after] = [old, now].map((items) => new Map(items.map((item) => [item.name, item])));
  return {
    removed: old.filter(({ name }) => !after?.has(name)),
    added: now.filter(({ name }) => !before?.has(name)),
    kept: old.flatMap((item) => (after?.has(item.name) ? [[item, after.get(item.name) as T] as const] : [])),
  };
}

function changeOf(
  subject: Change['subject'],
  action: Change['action'],
  [breaking, words]: Finding,
  table?: string,
  name?: string,
): Change {
  const label =
    subject === 'key'
      ? `table ${table}`
      : [subject, [table, name].filter((part) => part !== undefined).join('.')].join(' ').trim();
  const place = { ...(table === undefined ? {} : { table }), ...(name === undefined ? {} : { name }) };
  return { breaking, subject, action, ...place, message: `${label} ${words}` };
}

function diffColumns(old: SnapshotTable, now: SnapshotTable): Change[] {
  const [before, after] = [old, now].map((table) => table.columns.map((column) => withCollation(table, column)));
  const { removed, added, kept } = pairUp(before, after);
  const change = (action: Change['action'], name: string, finding: Finding) =>
    changeOf('column', action, finding, now.name, name);
  return [
    ...removed.map(({ name, sqlType }) => {
      const [twin, other] = added.filter((column) => column.sqlType === sqlType);
      return change('removed', name, [true, `was removed${twin && !other ? `, or renamed to ${twin.name}` : ''}`]);
    }),
    ...added.map((column) => {
      const required = !now.view && isRequired(column);
      const words = `was added${column.sqlType ? ` (${column.sqlType})` : ''}${required ? ', and is required on insert' : ''}`;
      return change('added', column.name, [required, words]);
    }),
    ...kept.flatMap(([a, b]) => diffColumn(a, b, !!now.view).map((finding) => change('changed', b.name, finding))),
  ];
}

function diffKeys(old: SnapshotTable, now: SnapshotTable): Change[] {
  const keysOf = ({ primaryKey, uniqueKeys = [], fullTextKeys = [] }: SnapshotTable) =>
    [
      ...(primaryKey ? [`primary key (${primaryKey.join(', ')})`] : []),
      ...uniqueKeys.map((key) => `unique key (${key.join(', ')})`),
      ...fullTextKeys.map((key) => `full-text key (${key.join(', ')})`),
    ].map((name) => ({ name }));
  const { removed, added } = pairUp(keysOf(old), keysOf(now));
  return [
    ...removed.map(({ name }) => changeOf('key', 'removed', [true, `lost the ${name}`], now.name)),
    ...added.map(({ name }) => changeOf('key', 'added', [false, `gained the ${name}`], now.name)),
  ];
}

/** An index that came or went with a key or a foreign key is not reported a second time. */
function diffIndexes(old: SnapshotTable, now: SnapshotTable, takesHints: boolean): Change[] {
  const { removed, added, kept } = pairUp(old.indexes, now.indexes);
  const keysOf = (
    { primaryKey, uniqueKeys = [], fullTextKeys = [], relations = [] }: SnapshotTable,
    unique?: boolean,
  ) =>
    unique ? [primaryKey, ...uniqueKeys] : [...fullTextKeys, ...relations.map((each) => each.toParent && each.columns)];
  const backsKey = (table: SnapshotTable, { columns, unique }: IndexDefinition) =>
    keysOf(table, unique).some((key) => same(key, columns));
  const isNews = (index: IndexDefinition) => backsKey(old, index) === backsKey(now, index);
  // A hint can name any index, and an upsert a unique one.
  const mayBeNamed = (index: IndexDefinition) => takesHints || !!index.unique;
  const change = (action: Change['action'], finding: Finding) => changeOf('key', action, finding, now.name);
  return [
    ...removed.filter(isNews).map((index) => change('removed', [mayBeNamed(index), `lost the index ${index.name}`])),
    ...added.filter(isNews).map(({ name }) => change('added', [false, `gained the index ${name}`])),
    ...kept
      .filter(([a, b]) => !same(a, b))
      .map(([a, b]) =>
        change('changed', [!!(a.unique || b.invisible), `has another definition of the index ${a.name}`]),
      ),
  ];
}

const route = ({ many, table, columns, targetColumns }: RelationDefinition) =>
  `to ${many ? 'many' : 'one'} ${table}, by ${columns.join(', ')} = ${targetColumns.join(', ')}`;

function diffRelation(old: RelationDefinition, now: RelationDefinition): Finding[] {
  if (route(old) !== route(now) || old.toParent !== now.toParent) return [[true, `now leads ${route(now)}`]];
  const findings: Finding[] = [];
  if (old.nullable !== now.nullable)
    findings.push(now.nullable ? [true, 'is now nullable'] : [false, 'is no longer nullable']);
  if (old.enforced !== now.enforced)
    findings.push(now.enforced ? [false, 'is now always enforced'] : [true, 'is no longer always enforced']);
  if (!same(old.where, now.where)) findings.push([true, 'has another condition']);
  return findings;
}

function diffRelations(old: SnapshotTable, now: SnapshotTable): Change[] {
  const { removed, added, kept } = pairUp(old.relations, now.relations);
  return [
    ...removed.map((relation) => {
      const twin = added.find((other) => route(other) === route(relation));
      return changeOf(
        'relation',
        'removed',
        [true, twin ? `is now named ${twin.name}` : 'was removed'],
        now.name,
        relation.name,
      );
    }),
    ...added.map((relation) =>
      changeOf('relation', 'added', [false, `was added (${route(relation)})`], now.name, relation.name),
    ),
    ...kept.flatMap(([a, b]) =>
      diffRelation(a, b).map((finding) => changeOf('relation', 'changed', finding, now.name, b.name)),
    ),
  ];
}

const subjectOf = (table: SnapshotTable) => (table.view ? 'view' : 'table');

function diffTable(old: SnapshotTable, now: SnapshotTable, takesHints: boolean): Change[] {
  if (same(old, now)) return [];
  const findings: Finding[] = [];
  const location = ({ sqlName, schema, unprefixed }: SnapshotTable) => [sqlName, schema, unprefixed];
  const { kept } = pairUp(old.columns, now.columns);
  const places = new Map(now.columns.map((column, at) => [column, at]));
  const order = kept.map(([, column]) => places.get(column) ?? 0);
  if (old.view !== now.view) findings.push([!!now.view, `is now a ${subjectOf(now)}`]);
  if (!same(location(old), location(now))) findings.push([true, 'has another name in the database']);
  if (order.some((place, at) => place < (order[at - 1] ?? 0)))
    findings.push([false, 'has its columns in another order']);
  if (old.engine !== now.engine) findings.push([false, `now has the storage engine ${now.engine ?? 'InnoDB'}`]);
  if (old.comment !== now.comment) findings.push([false, 'has another comment']);
  return [
    ...findings.map((finding) => changeOf(subjectOf(old), 'changed', finding, now.name)),
    ...diffColumns(old, now),
    ...diffKeys(old, now),
    ...diffIndexes(old, now, takesHints),
    ...diffRelations(old, now),
  ];
}

function diffDatabase(old: Snapshot, now: Snapshot): Finding[] {
  const findings: Finding[] = [];
  const lost = old.features.filter((feature) => !now.features.includes(feature));
  const gained = now.features.filter((feature) => !old.features.includes(feature));
  if (old.dialect !== now.dialect)
    findings.push([true, `is ${now.dialect}, and the schema was pulled from ${old.dialect}`]);
  if (lost.length > 0) findings.push([true, `lacks features of the server that was pulled: ${lost.join(', ')}`]);
  if (gained.length > 0) findings.push([false, `has features that the pulled server lacks: ${gained.join(', ')}`]);
  if (old.options?.prefix !== now.options?.prefix) findings.push([true, 'has another table prefix']);
  return findings;
}

/** Every difference in what both snapshots could record, each marked breaking or safe. */
export function diffSnapshots(saved: Snapshot, read: Snapshot): Change[] {
  const revision = Math.min(revisionOf(saved), revisionOf(read));
  const [old, now] = [asRevision(saved, revision), asRevision(read, revision)];
  const { removed, added, kept } = pairUp(old.tables, now.tables);
  return [
    ...diffDatabase(old, now).map((finding) => changeOf('database', 'changed', finding)),
    ...removed.map((table) => changeOf(subjectOf(table), 'removed', [true, 'was removed'], table.name)),
    ...added.map((table) => changeOf(subjectOf(table), 'added', [false, 'was added'], table.name)),
    ...kept.flatMap(([a, b]) => diffTable(a, b, now.dialect !== 'postgres')),
  ];
}
