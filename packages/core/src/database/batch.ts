/** `db.batch`: several statements that all take effect, or none. */

import { refuse } from '../errors/refuse.js';
import type { Executor, RunOptions } from '../execution/executor.js';
import { RawSql } from '../model/raw-sql.js';
import { SelectBuilder } from '../reads/select-builder.js';
import type { Session } from '../reads/session.js';
import { WriteBuilder } from '../writes/endings.js';
import { runRaw } from './raw.js';

const rootOf = ({ executor }: Session) => executor.root ?? executor;

export async function batch(session: Session, items: unknown, options: RunOptions = {}): Promise<unknown[]> {
  const wrong = () =>
    refuse('batch takes an array of queries, writes and sql pieces of this database, with no ending.');
  const each = { ...options, primary: false };
  const works = Array.from(Array.isArray(items) ? items : wrong(), (item) => {
    if (item instanceof RawSql) return (executor: Executor) => runRaw({ ...session, executor }, item, each);
    const isRead = item instanceof SelectBuilder;
    if (!(isRead || item instanceof WriteBuilder) || rootOf(item.session) !== rootOf(session)) return wrong();
    return (executor: Executor): Promise<unknown> => {
      const query = item.on({ ...item.session, executor });
      return query instanceof WriteBuilder && !query.givesRows ? query.run(each) : query.all(each);
    };
  });
  const { executor } = session;
  const inOrder = async (transaction: Executor) => {
    const results = [];
    for (const work of works) results.push(await work(transaction));
    return results;
  };
  return await (executor.batch?.(works, options) ?? executor.transaction(inOrder, { waiting: options }));
}
