import { execLikeShell, repairViews, type ShellHandle } from './double-quoted-strings.js';
import type { ScriptEngine } from './script-engine.js';

/** What better-sqlite3 and `node:sqlite` have. */
interface Handle extends ShellHandle {
  readonly inTransaction?: boolean;
  readonly isTransaction?: boolean;
  unsafeMode?(on: boolean): unknown;
  enableDefensive?(on: boolean): unknown;
}

export const sqliteScripts: ScriptEngine = {
  skipped: [],
  refused: [[/^(attach\b|vacuum\b.*\binto\b)/is, 'This would open a file outside the throwaway database. Remove it']],
  async openSession(native) {
    const handle = native as Handle;
    // The shell's .dump restores a virtual table by writing to the catalog.
    handle.unsafeMode?.(true);
    handle.enableDefensive?.(false);
    // As in the shell, rows may come before those that they refer to.
    handle.exec('pragma foreign_keys = off; pragma synchronous = off; pragma journal_mode = memory');
    return {
      native: handle,
      run: async (text) => execLikeShell(handle, text),
      endFile: async () => (handle.inTransaction || handle.isTransaction) && handle.exec('commit'),
      async survey() {
        const views = repairViews(handle);
        const warning = `A string is in double quotes, which the drivers refuse when they read the view: ${views.join(', ')}. Use single quotes.`;
        return { occupied: [], warnings: views.length > 0 ? [warning] : [] };
      },
      close() {},
    };
  },
};
