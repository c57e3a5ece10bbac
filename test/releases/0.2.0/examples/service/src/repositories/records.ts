import type { Database, InsertRow, RowKey, UpdateRow, WritableTableName } from 'sqlgen';
import type { Schema } from '../db/schema.js';

/** What every table can do by its primary key. */
export function recordsOf<Table extends WritableTableName<Schema>>(db: Database<Schema>, table: Table) {
  const writer = db.writer(table);
  return {
    get: (id: RowKey<Schema, Table>) => db.table(table).find(id),
    async create(row: InsertRow<Schema, Table>) {
      const [id] = await writer.insert(row).ids();
      return id;
    },
    async change(id: RowKey<Schema, Table>, changes: UpdateRow<Schema, Table>) {
      if (Object.keys(changes).length > 0) await writer.update(changes).whereKey(id).run();
    },
  };
}
