/** From what the recorders noted to the statements of `queries.json`, in an order that no timing affects. */

import { byText } from '../snapshot/snapshot.js';
import type { TableIndex } from '../sql-text/names.js';
import { tokensOf } from '../sql-text/tokens.js';
import { normalForm } from './normal-form.js';
import type { RecordedStatement, Site } from './queries-file.js';
import type { SchemaNote, StatementNote } from './recorder.js';
import type { Sites } from './sites.js';
import { expectationOf, type ProgramTable, programTables, usesOf } from './uses.js';

/** `threads` has the lines of each recorder. `isLeftOut` is asked about the file that sent a statement. */
export function mergeNotes(
  threads: Iterable<readonly string[]>,
  sites: Sites,
  isLeftOut: (path: string) => boolean,
): RecordedStatement[] {
  const merged = new Map<string, { statement: RecordedStatement; at: Map<string, Site> }>();
  for (const lines of threads) {
    const schemas = new Map<number, TableIndex<ProgramTable>>();
    for (const line of lines) {
      const note = JSON.parse(line) as SchemaNote | StatementNote;
      if ('tables' in note) schemas.set(note.schema, programTables(note.tables));
      if ('tables' in note || (note.caller && isLeftOut(note.caller.path))) continue;
      const { dialect, caller } = note;
      const sql = normalForm(note.text, dialect, note.movedTo);
      const results = note.results?.map(expectationOf);
      const uses = usesOf(tokensOf(sql, dialect), schemas.get(note.schema) ?? programTables([]), results);
      const statement = { sql, dialect, raw: !note.isBuilt || undefined, results, sites: [], uses };
      const key = JSON.stringify(statement);
      const entry = merged.get(key) ?? { statement, at: new Map() };
      merged.set(key, entry);
      if (caller) entry.at.set(`${caller.path}:${caller.line}`, sites.at(caller.path, caller.line));
    }
  }
  return [...merged]
    .sort(([a], [b]) => byText(a, b))
    .map(([, { statement, at }]) => ({
      ...statement,
      sites: [...at.values()].sort((a, b) => byText(a.file, b.file) || a.line - b.line),
    }));
}
