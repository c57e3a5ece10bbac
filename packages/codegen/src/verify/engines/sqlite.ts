import { flattened, is, tokensOf } from '../../sql-text/tokens.js';
import type { Blocking, LockProbe, VerifyEngine } from './engine.js';

/** What better-sqlite3 and `node:sqlite` have. */
interface Handle {
  prepare<Row>(text: string): { readonly reader?: boolean; columns(): { name: string }[]; all(): Row[] };
}

interface Entry {
  readonly type: string;
  readonly name: string;
  readonly tbl_name: string;
  readonly rootpage: number;
  readonly sql: string | null;
}

const entriesOf = (handle: Handle) => handle.prepare<Entry>('select * from sqlite_master').all();

interface Instruction {
  readonly opcode: string;
  readonly p1: number;
  readonly p2: number;
  readonly p3: number;
  readonly p5: number;
}

/** In `p5`: the root page is in a register, so the index or table is being made. */
const PAGE_IN_REGISTER = 0x10;

/** Any write locks the whole database, so the question is only whether its program loops over a table. */
function loopsOf(handle: Handle, text: string, entries: readonly Entry[]): Blocking[] {
  const program = handle.prepare<Instruction>(`explain ${text}`).all();
  if (!program.some(({ opcode, p2 }) => opcode === 'Transaction' && p2 > 0)) return [];
  const cursors = new Map<number, Blocking | undefined>();
  const found = new Map<string, Blocking>();
  for (const { opcode, p1, p2, p3, p5 } of program) {
    if (opcode === 'OpenRead' || opcode === 'OpenWrite') {
      const entry = p3 === 0 && !(p5 & PAGE_IN_REGISTER) ? entries.find(({ rootpage }) => rootpage === p2) : undefined;
      cursors.set(p1, entry && { table: entry.tbl_name, effect: opcode === 'OpenWrite' ? 'rewrite' : 'scan' });
    }
    const looped = opcode === 'Rewind' || opcode === 'Last' ? cursors.get(p1) : undefined;
    if (looped) found.set(looped.table, looped);
  }
  return [...found.values()];
}

function lockProbe(): LockProbe {
  const created = new Set<string>();
  return async ({ text, native }, run) => {
    const handle = native as Handle;
    const before = entriesOf(handle);
    const inUse = before.filter(({ tbl_name }) => !created.has(tbl_name));
    let blocked: Blocking[] | string;
    try {
      // A pragma may take effect as soon as it is prepared.
      blocked = /^pragma\b/i.test(text) ? [] : loopsOf(handle, text, inUse);
    } catch {
      blocked = 'SQLite cannot explain this statement, so its work is unknown.';
    }
    await run();
    const after = entriesOf(handle).filter(({ type }) => type === 'table');
    if (/^create\b/i.test(text))
      for (const { name } of after) if (!before.some((entry) => entry.name === name)) created.add(name);
    // These do their work in statements of their own, which the program only names.
    const tokens = tokensOf(text, 'sqlite');
    const isChecked = is(tokens[0], 'alter') && tokens.some((token) => is(token, 'check'));
    const changed = inUse.filter((entry) => after.some(({ name, sql }) => name === entry.name && sql !== entry.sql));
    if (isChecked) return changed.map(({ name }) => ({ table: name, effect: 'scan' }));
    if (!is(tokens[0], 'vacuum')) return blocked;
    return inUse.filter(({ type }) => type === 'table').map(({ name }) => ({ table: name, effect: 'rewrite' }));
  };
}

export const sqliteEngine: VerifyEngine = {
  async examine(native) {
    const handle = native as Handle;
    return {
      async prepare(sql) {
        const statement = handle.prepare(sql);
        return statement.reader === false ? [] : statement.columns().map(({ name }) => name);
      },
      async rules() {
        const entries = entriesOf(handle);
        const parsed = (type: string) =>
          entries.flatMap(({ sql, ...entry }) =>
            entry.type === type && sql ? { ...entry, sql, tokens: flattened(tokensOf(sql, 'sqlite')) } : [],
          );
        return {
          checks: parsed('table').flatMap(({ name, sql, tokens }) =>
            tokens
              .filter((_, at) => is(tokens[at - 1], 'check'))
              .map(({ start, end }) => ({ table: name, definition: `check ${sql.slice(start, end)}` })),
          ),
          triggers: parsed('trigger').map(({ name, tbl_name, tokens }) => ({
            table: tbl_name,
            name,
            event: tokens.find((token) => is(token, 'insert', 'update', 'delete'))?.text ?? '',
          })),
          routines: [],
        };
      },
      close() {},
    };
  },
  lockProbe,
  safeForm: () => undefined,
};
