/** The callbacks that wait for a transaction's outermost commit. */

import { AsyncResource } from 'node:async_hooks';
import { type Joinable, outside } from './ambient.js';

interface Level extends Joinable {
  readonly parent: Level | undefined;
  readonly isSandbox: boolean;
}

/** A callback that throws must not make a commit look as if it had failed. */
export async function runAfterCommit(root: object, callback: () => unknown): Promise<void> {
  try {
    await outside(root, callback);
  } catch (error) {
    process.emitWarning(`A callback of sqlgen's afterCommit threw: ${error}`, {
      code: 'SQLGEN_AFTER_COMMIT',
      detail: (error as Error | undefined)?.stack ?? '',
    });
  }
}

const isKept = (level: Level | undefined): boolean =>
  !level || level.isSandbox || (level.phase === 'committed' && isKept(level.parent));

export class AfterCommit {
  readonly #waiting: { readonly level: Level; run(): Promise<void> }[] = [];

  /** Work that outlives a transaction may come after the commit, and then has nothing to wait for. */
  async add(level: Level, callback: () => unknown): Promise<void> {
    let outermost = level;
    while (outermost.parent && !outermost.parent.isSandbox) outermost = outermost.parent;
    const run = () => runAfterCommit(level.root, callback);
    if (outermost.phase === 'open' || outermost.deciding) this.#waiting.push({ level, run: AsyncResource.bind(run) });
    else if (isKept(level)) await run();
  }

  /** Called once the outermost transaction has committed. What a savepoint added is dropped with its writes. */
  async run(): Promise<void> {
    for (const { level, run } of this.#waiting.splice(0)) if (isKept(level)) await run();
  }
}
