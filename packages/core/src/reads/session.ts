import type { Executor } from '../execution/executor.js';
import type { Context } from '../model/context.js';
import type { Hooks } from '../model/hooks.js';
import type { QueryCache } from './query-cache.js';

/** A context, and where its statements go. */
export interface Session {
  readonly context: Context;
  readonly executor: Executor;
  /** Its plans hold under the hooks of `context`. */
  readonly cache: QueryCache;
  /** What `comment` puts at the end of each statement. */
  readonly comment?: string | undefined;
}

/** Runs the after hooks. Their queries join the statement's transaction, also one from `begin`. */
export function afterHooks({ context, executor }: Session, event: Parameters<Hooks['after']>[0]) {
  const tell = () => context.hooks.after(event);
  return executor.joining && !context.hooks.isEmpty ? executor.joining(tell) : tell();
}
