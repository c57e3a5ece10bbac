/**
 * What `sqlgen record` preloads into each process and thread of its command. It notes statements as they are, and leaves
 * all analysis to the command. It must import nothing of core, which looks for it while it loads.
 */

import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import { appendFileSync, existsSync } from 'node:fs';
import { dirname, extname, isAbsolute, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { DialectName, ExpectedResult, OpenRecorder, TableDefinition } from '@sqlgen/core';

export interface Caller {
  readonly path: string;
  readonly line: number;
}

/** The tables that a program believes in, each with its whole name in the database as `sqlName`. */
export interface SchemaNote {
  readonly schema: number;
  readonly tables: readonly TableDefinition[];
}

export interface StatementNote {
  /** The `SchemaNote` that came earlier in the same file. */
  readonly schema: number;
  readonly dialect: DialectName;
  readonly text: string;
  readonly isBuilt: boolean;
  /** The schema that `withSchema` named. */
  readonly movedTo?: string | undefined;
  readonly results?: readonly ExpectedResult[] | undefined;
  readonly caller?: Caller | undefined;
}

const MAX_FRAMES = 60;

const ownPath = fileURLToPath(import.meta.url);
/** A linked sqlgen is not under node_modules. */
const library = (extname(ownPath) === '.ts' ? resolve(ownPath, '../../../..') : dirname(ownPath)) + sep;

function usersPath(name: string | null | undefined): string | undefined {
  const path = name?.startsWith('file:') ? fileURLToPath(name) : name;
  return path && isAbsolute(path) && !path.startsWith(library) && !/[\\/]node_modules[\\/]/.test(path)
    ? path
    : undefined;
}

function stackOf(realm: ErrorConstructor): unknown {
  const { stackTraceLimit } = realm;
  realm.stackTraceLimit = MAX_FRAMES;
  try {
    return new realm().stack;
  } finally {
    realm.stackTraceLimit = stackTraceLimit;
  }
}

/** The user's innermost frame, unless it only awaits: that one may be far from the query. No source map is applied. */
function runningFrame(): string | undefined {
  const { prepareStackTrace } = Error;
  Error.prepareStackTrace = (_, frames) => frames;
  try {
    const frames = stackOf(Error) as (NodeJS.CallSite & { isAsync(): boolean })[];
    const frame = frames.find((each) => !each.isAsync() && usersPath(each.getFileName()));
    return frame && `${frame.getFileName()}:${frame.getLineNumber()}:${frame.getColumnNumber()}`;
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
  }
}

function mappedCaller(realm: ErrorConstructor): Caller | undefined {
  for (const frame of String(stackOf(realm)).split('\n')) {
    const [, name, line] = /^\s*at (?:async )?(?:[^/\\]*? \()?(.+):(\d+):\d+\)?$/.exec(frame) ?? [];
    const path = usersPath(name);
    if (path) return { path, line: Number(line) };
  }
  return undefined;
}

/** `keep` is given each distinct note once, as a line of JSON. */
export function recorderFor(keep: (line: string) => void): OpenRecorder {
  const kept = new Set<string>();
  const schemas = new WeakMap<object, Map<string, number>>();
  let schemaCount = 0;
  const callers = new Map<string, Caller | undefined>();
  /** The later statements of a write or a page come after an await, when their caller has left the stack. */
  const lastCaller = new AsyncLocalStorage<Caller | undefined>();

  return (realm) => {
    function enter(): Caller | undefined {
      const frame = runningFrame();
      if (!frame) return lastCaller.getStore();
      if (!callers.has(frame)) callers.set(frame, mappedCaller(realm));
      lastCaller.enterWith(callers.get(frame));
      return callers.get(frame);
    }
    return {
      enter,
      statement({ catalog, dialect }, text, isBuilt, expected) {
        const byPrefix = schemas.get(catalog.schema) ?? new Map<string, number>();
        const schema = byPrefix.get(catalog.prefix) ?? schemaCount++;
        if (!byPrefix.has(catalog.prefix)) {
          schemas.set(catalog.schema, byPrefix.set(catalog.prefix, schema));
          const tables = Array.from(catalog.schema.tables.values(), (table) => ({
            ...table,
            sqlName: catalog.sqlNameOf(table),
          }));
          keep(JSON.stringify({ schema, tables } satisfies SchemaNote));
        }
        const results = expected?.map(({ name, type, nullable }) => ({ name, type, nullable }));
        const { movedTo } = catalog;
        const note: StatementNote = { schema, dialect: dialect.name, text, isBuilt, movedTo, results, caller: enter() };
        const line = JSON.stringify(note);
        if (kept.size < kept.add(line).size) keep(line);
      },
    };
  };
}

const folder = process.env.SQLGEN_RECORD;
if (folder) {
  // Written at once, since test runners kill their workers.
  const file = join(folder, `${randomUUID()}.jsonl`);
  process.setSourceMapsEnabled(true);
  Reflect.set(
    process,
    Symbol.for('sqlgen.recorder.1'),
    // A process may outlive the command, and so the folder.
    recorderFor((line) => existsSync(folder) && appendFileSync(file, `${line}\n`)),
  );
}
