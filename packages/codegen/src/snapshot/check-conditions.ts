import { defineSchema, isOwnColumn, offline, SqlgenError } from '@sqlgen/core';
import type { Snapshot } from './snapshot.js';

/** Builds each relation's condition as a query would, so that a wrong one fails the pull and not a request. */
export function checkConditions({ format, dialect, features, tables }: Snapshot): void {
  const conditioned = tables.flatMap(({ name, relations = [] }) =>
    relations.filter(({ where }) => where).map((relation) => ({ owner: name, ...relation })),
  );
  if (conditioned.length === 0) return;
  const db = offline(defineSchema({ format, dialect, features, tables }));
  for (const { owner, name, table, where = {} } of conditioned) {
    try {
      for (const filter of Object.values(where)) {
        db.from(`${owner} as _owner`)
          .where((e) => {
            const tests = Object.entries(filter).map(([key, value]) => [
              key,
              isOwnColumn(value) ? e.ref(`_owner.${value.column}`) : value,
            ]);
            return e.exists(e.from(table).where(Object.fromEntries(tests) as never));
          })
          .toSql();
      }
    } catch (cause) {
      if (!(cause instanceof SqlgenError)) throw cause;
      throw new SqlgenError(`In the condition of ${owner}.${name}, ${cause.message}`, { cause });
    }
  }
}
