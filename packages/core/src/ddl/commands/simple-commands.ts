/** The commands that have no more than one option. */

import type { Members } from '../../typing/members.js';
import { noChanges } from '../definition.js';
import type { DdlPlan, Engine } from '../engine.js';
import {
  type IndexColumn,
  type IndexOptions,
  indexSpec,
  type KnownTable,
  keyRef,
  type Some,
  tableRef,
} from '../keys.js';
import type { Spelling } from '../spelling.js';
import { PlannedCommand, type TableCommand } from './planned-command.js';

/** A command that drops a table or an index. */
export interface DropCommand extends TableCommand {
  /** Does nothing where there is nothing to drop. */
  ifExists(): TableCommand;
}

/** A command that creates an index. */
export interface CreateIndex extends TableCommand {
  /** Does nothing where an index of this name exists. */
  ifNotExists(): TableCommand;
}

class Simple extends PlannedCommand implements Members<DropCommand & CreateIndex> {
  constructor(
    private readonly planner: (engine: Engine, spell: Spelling, conditional: boolean) => DdlPlan,
    private readonly conditional = false,
  ) {
    super();
  }

  protected plan(engine: Engine, spell: Spelling): DdlPlan {
    return this.planner(engine, spell, this.conditional);
  }

  ifExists(): Simple {
    return new Simple(this.planner, true);
  }

  ifNotExists(): Simple {
    return this.ifExists();
  }
}

/**
 * Drops a table with its rows. It fails while another table has a foreign key to it.
 *
 * @example
 * import { dropTable } from 'sqlgen';
 * await db.run(dropTable('drafts').ifExists());
 */
export function dropTable(table: KnownTable | string): DropCommand {
  const ref = tableRef(table);
  return new Simple((engine, spell, ifExists) => engine.drop(spell, ref, ifExists));
}

/**
 * Deletes every row, and starts the ids again. It fails while another table has a foreign key to this one.
 *
 * @example
 * import { truncateTable } from 'sqlgen';
 * await db.run(truncateTable('reviews'));
 */
export function truncateTable(table: KnownTable | string): TableCommand {
  const ref = tableRef(table);
  return new Simple((engine, spell) => engine.truncate(spell, ref));
}

/**
 * Adds an index to a table.
 *
 * @example
 * import { createIndex } from 'sqlgen';
 * await db.run(createIndex('books', ['author_id', { column: 'published', order: 'desc' }]).ifNotExists());
 */
export function createIndex<Columns extends string = string>(
  table: KnownTable<Columns> | string,
  columns: NoInfer<Some<IndexColumn<Columns>>>,
  options?: IndexOptions,
): CreateIndex {
  const ref = tableRef(table);
  const index = indexSpec(ref, columns, options);
  return new Simple((engine, spell, ifNotExists) =>
    engine.alter(spell, { ...noChanges(ref), indexes: [{ ...index, ifNotExists }] }),
  );
}

/**
 * Drops an index by its name, or by its columns if it was given none. Say `unique` where those are a unique key's.
 *
 * @example
 * import { dropIndex } from 'sqlgen';
 * await db.run(dropIndex('books', ['author_id', 'published']).ifExists());
 */
export function dropIndex<Columns extends string = string>(
  table: KnownTable<Columns> | string,
  index: string | NoInfer<Some<Columns>>,
  options?: { readonly unique?: boolean },
): DropCommand {
  const ref = tableRef(table);
  const key = { ...keyRef(ref, index), kind: options?.unique ? 'unique' : 'index' } as const;
  return new Simple((engine, spell, ifExists) =>
    engine.alter(spell, { ...noChanges(ref), droppedIndexes: [{ ...key, ifExists }] }),
  );
}
