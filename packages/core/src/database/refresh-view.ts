import { refuse, shown } from '../errors/refuse.js';
import type { CommandTarget } from './command.js';

/** What `refreshView` gives, for `db.run`. */
export interface ViewRefresh<out Name> {
  readonly '~view': Name;
}

/**
 * Fills a materialized view of PostgreSQL anew. With `concurrently` it can be read meanwhile, and needs a unique index.
 *
 * @example
 * // postgres
 * import { refreshView } from 'sqlgen';
 * await db.run(refreshView('book_sales', { concurrently: true }));
 */
export function refreshView<const Name extends string>(
  name: Name,
  options?: { readonly concurrently?: boolean | undefined },
): ViewRefresh<Name> {
  return {
    async '~run'({ dialect, catalog, executor, options: limits }: CommandTarget) {
      if (dialect.name !== 'postgres')
        refuse(`The ${dialect.name} server that this schema was pulled from has no materialized views.`);
      const view = catalog?.table(name);
      if (!view?.definition.view) refuse(`${shown(name)} is not a view.`);
      const text = `refresh materialized view ${options?.concurrently ? 'concurrently ' : ''}${view.sql}`;
      await executor.query({ text, values: [], action: 'raw', table: name }, limits);
    },
  } as never;
}
