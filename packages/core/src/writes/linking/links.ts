/** The rows of a link table that belong to one owner, as `db.links` gives them. */

import { DatabaseError, ValueError } from '../../errors/errors.js';
import { refuse } from '../../errors/refuse.js';
import type { RunOptions } from '../../execution/executor.js';
import { from } from '../../language/joins.js';
import type { Expression } from '../../model/expression.js';
import { and, not, or } from '../../model/junction.js';
import type { NameScope } from '../../model/scope.js';
import type { Session } from '../../reads/session.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { withHooks } from '../change-sql.js';
import { givenKey, givenNames, rowOf, uniqueKeysOf } from '../columns.js';
import { insertScope } from '../inserting/insert-builder.js';
import { insertRows } from '../inserting/insert-rows.js';
import { Inserter } from '../inserting/inserter.js';
import { ignoring } from '../inserting/upsert.js';
import { hasKey, inChunks, keysPerStatement } from '../keyed-rows.js';
import { readParents, withLookups } from '../parents.js';
import { NO_PARENT, Run } from '../run.js';
import { sendAll } from '../send-change.js';
import { tableOf } from '../target.js';

export function linksOf(session: Session, name: unknown, owner: unknown) {
  const scope = insertScope(session, name);
  const { context } = scope;
  const table = tableOf(scope);
  const fixed = Object.keys(rowOf(table, owner));
  const needs = (row: PlainRow, names: readonly string[]) => {
    const key = givenKey(row, names);
    if (key) return key;
    throw new ValueError(`A link of ${table.name} needs a value for ${names.join(' and ')}.`);
  };
  const keys = uniqueKeysOf(table).filter(
    (each) => fixed.some((one) => each.includes(one)) && each.some((one) => !fixed.includes(one)),
  );
  if (keys.length === 0)
    refuse(`${table.name} has no unique key of (${fixed.join(', ')}) and other columns, which tells its links apart.`);
  const refers = (one: string) =>
    [...table.relations.values()].some(({ toParent, columns }) => toParent && columns.includes(one));

  const write = (how: 'add' | 'remove' | 'replace') => (given: unknown) => {
    if (!Array.isArray(given)) refuse(`${how} takes an array of rows.`);
    const rows = Array.from(given, (each) => {
      const row = rowOf(table, each);
      const taken = fixed.find((one) => row[one] !== undefined);
      return taken ? refuse(`${table.name}.${taken} is given to links(). Leave it out of the rows.`) : row;
    });
    // Of several keys, one that the rows give, and that is made of foreign keys, says what a link is to.
    const usable = keys.filter((each) => each.every((one) => fixed.includes(one) || rows[0]?.[one] !== undefined));
    const key = (usable.find((each) => each.every(refers)) ?? usable[0] ?? keys[0]) as readonly string[];
    const others = key.filter((each) => !fixed.includes(each));
    const work = async (run: Run) => {
      const own = await withLookups(run, table, rowOf(table, owner));
      const state = from({ context, action: 'delete' }, [table.name]);
      const isOwnIn = (where: NameScope) => hasKey(where, fixed, [needs(own, fixed)]);
      const isOwn = isOwnIn(state.scope);
      const links = rows.map((row) => ({ ...row, ...own }));
      await readParents(run, table, links);
      for (const [i, row] of links.entries()) links[i] = await withLookups(run, table, row);
      const listed = inChunks(
        links.map((row) => needs(row, others)),
        keysPerStatement(context, others.length),
      ).map((keys) => hasKey(state.scope, others, keys));
      const remove = (tests: Expression[]) =>
        run.on(
          'delete',
          table.name,
          () =>
            sendAll(
              run,
              tests.map((test) => withHooks({ state: { ...state, where: and([isOwn, test]) } })),
            ),
          true,
        );
      if (how === 'remove') return await remove(listed);
      const removed = how === 'add' ? 0 : (await remove([not(or(listed))])).count;
      const updates = how === 'replace' && rows.some((row) => givenNames(row).some((one) => !key.includes(one)));
      const conflict = {
        ...ignoring(scope, { key }),
        ...(updates && { update: 'all' as const, where: isOwnIn(scope) }),
      };
      const inserter = new Inserter(scope, undefined, conflict, undefined, fixed);
      const { count } = await run.on('insert', table.name, () => insertRows(run, inserter, links), true);
      return { count: removed + count, rows: [] };
    };
    return {
      async run(options?: RunOptions) {
        const run = new Run(session, undefined, options);
        const isOneStatement =
          how === 'add' || (how === 'remove' && rows.length <= keysPerStatement(context, others.length));
        const { count } = await run.finish(() =>
          (isOneStatement ? work(run) : run.atomically(() => work(run))).catch((error) => {
            // A count of 0 would also mean that the links were right already.
            if (error !== NO_PARENT) throw error;
            const message = `A lookup matched no row. Nothing was written to ${table.name}.`;
            throw new DatabaseError('no-rows', message, { table: table.name });
          }),
        );
        return { count };
      },
    };
  };
  return { add: write('add'), remove: write('remove'), replace: write('replace') };
}
