import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { SqlgenError } from '@sqlgen/core';
import { findScripts } from '@sqlgen/migrate';
import { type Options, resolveSettings, type Settings } from '../config/settings.js';
import { codePath, snapshotPath } from './output.js';
import { type PullResult, pullWith } from './pull.js';

export interface WatchOptions extends Options {
  /** Ends the watch. */
  readonly signal: AbortSignal;
  /** Milliseconds between two looks. 2,000 by default. */
  readonly interval?: number | undefined;
  /** Called after the first pull, after each that wrote, and after the first that follows an error. */
  readonly onPull?: ((result: PullResult) => void) | undefined;
  /** Called once for each new error. The watch goes on. */
  readonly onError?: ((error: SqlgenError) => void) | undefined;
}

function stampOf(paths: readonly string[]): string {
  const stamp = (path: string) => {
    const found = statSync(path, { throwIfNoEntry: false });
    return [path, found?.mtimeMs, found?.size];
  };
  return JSON.stringify(paths.map(stamp));
}

/**
 * Pulls whenever the database, the SQL files or the config change, as `sqlgen pull --watch` does.
 *
 * @example
 * import { watch } from 'sqlgen/codegen';
 * await watch({ signal: AbortSignal.timeout(60_000), onPull: ({ changes }) => console.log(changes) });
 */
export async function watch({ signal, interval = 2000, onPull, onError, ...options }: WatchOptions): Promise<void> {
  if (!(interval >= 1 && interval < 2 ** 31)) throw new SqlgenError('The interval must be a positive length of time.');
  let settings: Settings = await resolveSettings(options);
  let configStamp = stampOf(settings.files);
  let applied: string | undefined;
  /** The message of the error that stands; `null` while all is well. */
  let trouble: string | null | undefined;

  async function look(): Promise<void> {
    if (stampOf(settings.files) !== configStamp) {
      const stamp = stampOf(settings.files);
      settings = await resolveSettings(options);
      [configStamp, applied] = [stamp, undefined];
    }
    const { from, out } = settings;
    // A database has no way to tell of a change, so it is read each time. Files are applied only when they change.
    const inputs = from && stampOf(findScripts(from));
    const state = () => inputs && inputs + stampOf([codePath(out), snapshotPath(out)]);
    if (inputs && state() === applied) return;
    try {
      const result = await pullWith(trouble === undefined || from ? settings : { ...settings, progress() {} });
      if (result.written || trouble !== null) onPull?.(result);
      trouble = null;
    } finally {
      applied = state();
    }
  }

  while (!signal.aborted) {
    const start = performance.now();
    try {
      await look();
    } catch (error) {
      if (!(error instanceof SqlgenError)) throw error;
      if (error.message !== trouble) onError?.(error);
      trouble = error.message;
    }
    // A large catalog must not keep its server busy.
    const rest = settings.from ? interval : Math.max(interval, 2 * (performance.now() - start));
    await sleep(rest, undefined, { signal }).catch(() => {});
  }
}
