/** Applies the `relations` option: first the new names, then the relations that the database does not declare. */

import { comparedColumns, isOwnColumn, type RelationDefinition, SqlgenError, unknownNameText } from '@sqlgen/core';
import {
  type Conditions,
  type DeclaredRelation,
  isPerAction,
  type RelationCondition,
  type RenamedRelation,
  type SchemaOptions,
} from '../config/config.js';
import { type DraftTable, spellingsOf, sqlNameOf, type Warn } from './draft.js';
import { mismatchOf } from './mismatched-keys.js';
import { addInverse, isUnique, type Link, towardsChild, towardsParent } from './relations.js';

type Filter = NonNullable<Conditions['select']>;

/** The config names something that the database does not have. That may be drift, so it does not stop the work. */
class Unmatched extends Error {}

function unmatched(what: string, name: string, choices: Iterable<string>): never {
  throw new Unmatched(unknownNameText(what, name, choices).slice(0, -1));
}

const tryColumn = ({ columns }: DraftTable, name: string) =>
  columns.find((column) => column.name === name) ?? columns.find((column) => sqlNameOf(column) === name);

function columnName(table: DraftTable, name: string): string {
  const names = table.columns.map((column) => column.name);
  return tryColumn(table, name)?.name ?? unmatched(`column of ${table.name}`, name, names);
}

const operator = / ([=!<>]+|(?:not )?(?:in|i?like|between)|is(?: not)?)$/;

function filterOn(owner: DraftTable, target: DraftTable, filter: Filter): Filter {
  return Object.fromEntries(
    Object.entries(filter).map(([key, value]) => {
      const ending = tryColumn(target, key) ? '' : (operator.exec(key)?.[0] ?? '');
      const name = columnName(target, key.slice(0, key.length - ending.length)) + ending;
      if (!isOwnColumn(value)) return [name, value];
      if (/<=>|in$|between|is/.test(ending))
        throw new SqlgenError(
          `In the relations option, ${JSON.stringify(key)} cannot take a column. Use =, !=, <, <=, >, >=, like or ilike.`,
        );
      return [name, { column: columnName(owner, value.column) }];
    }),
  );
}

/** A condition may rule out the one row, so a to-one relation that has one is nullable. */
function conditioned(
  owner: DraftTable,
  relation: RelationDefinition,
  target: DraftTable,
  where?: RelationCondition,
): RelationDefinition {
  if (!where) return relation;
  const given: Conditions = isPerAction(where) ? where : { select: where };
  const actions = (['select', 'update', 'delete'] as const).flatMap((action) =>
    given[action] ? [[action, filterOn(owner, target, given[action])]] : [],
  );
  return { ...relation, nullable: !relation.many, where: Object.fromEntries(actions) };
}

function add(table: DraftTable, relation: RelationDefinition): void {
  const rival = table.relations.get(relation.name);
  if (rival) {
    throw new SqlgenError(
      `In the relations option, ${table.name} already has a relation ${relation.name}, to ${rival.table}. Choose another name, or rename that one.`,
    );
  }
  table.relations.set(relation.name, relation);
}

function declare(child: DraftTable, name: string, parent: DraftTable, given: DeclaredRelation): Link {
  const columns = given.columns.map((column) => columnName(child, column));
  const targetColumns =
    given.targetColumns?.map((column) => columnName(parent, column)) ?? (columns.length > 0 ? parent.primaryKey : []);
  if (targetColumns.length !== columns.length) {
    const theirs = given.targetColumns ? 'targetColumns' : `the primary key of ${parent.name}`;
    throw new Unmatched(
      `columns has ${columns.length} and ${theirs} has ${targetColumns.length}. Give as many targetColumns`,
    );
  }
  const link = { child, columns, parent, targetColumns, mayDangle: true };
  const many = given.many ?? !isUnique(parent, targetColumns);
  const relation = conditioned(child, { ...towardsParent(link, name), many, nullable: !many }, parent, given.where);
  const compares = comparedColumns(relation).length > 0;
  const { select = {}, update = select, delete: remove = select } = relation.where ?? {};
  if (columns.length === 0 && ![select, update, remove].every((filter) => Object.values(filter).some(isOwnColumn))) {
    throw new SqlgenError(
      `In the relations option, ${child.name}.${name} has no columns, so each of its conditions must compare a column, as in { 'id >': { column: 'id' } }.`,
    );
  }
  if (compares && given.inverse) {
    throw new SqlgenError(
      `In the relations option, ${child.name}.${name} compares columns, so it has no inverse. Declare the way back as a relation of ${parent.name}.`,
    );
  }
  add(child, { ...relation, toParent: !many && !compares });
  if (given.inverse) {
    const inverse = towardsChild(link, given.inverse);
    add(parent, many && !inverse.many ? { ...inverse, toParent: true } : inverse);
  }
  return link;
}

export function configureRelations(
  tables: readonly DraftTable[],
  config: SchemaOptions['relations'],
  warn: Warn,
): void {
  if (!config) return;
  const spelled = tables.flatMap((table) => spellingsOf(table).map((name) => [name, table] as const));
  const byName = new Map([...spelled, ...tables.map((table) => [table.name, table] as const)]);
  const allNames = tables.map((table) => table.name);
  const tableNamed = (name: string) => byName.get(name) ?? unmatched('table', name, allNames);

  function each(
    work: (table: DraftTable, name: string, given: DeclaredRelation | RenamedRelation) => void,
    renames: boolean,
  ) {
    for (const [table, relations] of Object.entries(config ?? {})) {
      for (const [name, given] of Object.entries(relations)) {
        try {
          if ('rename' in given === renames) work(tableNamed(table), name, given);
        } catch (error) {
          if (!(error instanceof Unmatched)) throw error;
          warn(`The relation ${table}.${name} in the config is left out: ${error.message}.`);
        }
      }
    }
  }

  // All old names go before any new one comes, so that two can be swapped and one can be given twice.
  const renamed: [DraftTable, string, RelationDefinition][] = [];
  each((table, name, given) => {
    const { rename, where } = given as RenamedRelation;
    const old = table.relations.get(rename) ?? unmatched(`relation of ${table.name}`, rename, table.relations.keys());
    renamed.push([table, rename, conditioned(table, { ...old, name }, tableNamed(old.table), where)]);
  }, true);
  for (const [table, oldName] of renamed) table.relations.delete(oldName);
  for (const [table, , relation] of renamed) add(table, relation);

  const unnamed: [Link, string][] = [];
  each((table, name, relation) => {
    const given = relation as DeclaredRelation;
    const link = declare(table, name, tableNamed(given.table), given);
    const mismatch = mismatchOf(link);
    if (mismatch) warn(`The relation ${table.name}.${name} in the config ${mismatch}`);
    if (given.inverse === undefined && !given.where && !table.relations.get(name)?.many) unnamed.push([link, name]);
  }, false);
  for (const [link, name] of unnamed) {
    const { child, parent, columns, targetColumns } = link;
    const others = [...parent.relations.values()].filter((other) => other.table === child.name && !other.where);
    const pairs = `${targetColumns}\0${columns}`;
    if (others.some((other) => `${other.columns}\0${other.targetColumns}` === pairs)) continue;
    addInverse(
      link,
      name,
      unnamed.some(([other]) => other !== link && other.child === child && other.parent === parent),
    );
  }
}
