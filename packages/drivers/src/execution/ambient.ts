/** Which transaction's callback the running code descends from, so that the outer `db` can join it. */

import { AsyncLocalStorage } from 'node:async_hooks';
import { DatabaseError } from '@sqlgen/core';

export interface Joinable {
  readonly phase: 'open' | 'committed' | 'rolled back';
  /** While its commit is under way and may yet fail: settles once the phase is final. */
  readonly deciding: Promise<void> | undefined;
  /** The executor of the outer `db`. */
  readonly root: object;
  /** Whether statements given to `executor` belong in this transaction. */
  isInside(executor: object): boolean;
}

interface Frame {
  readonly transaction: Joinable;
  /** Whether the outer `db` joins it. A `tx` always finds its own savepoints. */
  readonly isJoined: boolean;
  readonly outer: Frame | undefined;
}

const frames = new AsyncLocalStorage<Frame | undefined>();

const takes = ({ transaction, isJoined }: Frame, executor: object) =>
  (isJoined || executor !== transaction.root) && transaction.isInside(executor);

const isSpent = ({ transaction: { phase }, isJoined }: Frame) =>
  phase === 'committed' || (phase === 'rolled back' && !isJoined);

export function within<T>(transaction: Joinable, isJoined: boolean, work: () => T): T {
  let outer = frames.getStore();
  // A job that schedules its next run from inside a transaction would otherwise grow the chain for ever.
  while (outer && isSpent(outer)) outer = outer.outer;
  return frames.run({ transaction, isJoined, outer }, work);
}

/** Runs `work` where `root` joins none of the transactions that the caller is in. */
export function outside<T>(root: object, work: () => T): T {
  const unjoined = (frame: Frame | undefined): Frame | undefined => {
    if (!frame) return undefined;
    const copy = {
      ...frame,
      isJoined: frame.isJoined && frame.transaction.root !== root,
      outer: unjoined(frame.outer),
    };
    return copy.transaction.root === root && isSpent(copy) ? copy.outer : copy;
  };
  return frames.run(unjoined(frames.getStore()), work);
}

/** Whether the caller descends from an open transaction of `root`, joined or not. */
export function isUnderTransaction(root: object): boolean {
  let frame = frames.getStore();
  while (frame && !(frame.transaction.root === root && frame.transaction.phase === 'open')) frame = frame.outer;
  return frame !== undefined;
}

/** The innermost transaction of `executor` that the caller descends from, ended or not. */
export function innermost<T extends Joinable>(executor: object): T | undefined {
  let frame = frames.getStore();
  while (frame && !takes(frame, executor)) frame = frame.outer;
  return frame?.transaction as T | undefined;
}

/**
 * The innermost open transaction of `executor` that the caller is in. Work that outlives a commit runs on its own. Work
 * that outlives a rollback, such as the other half of a failed `Promise.all`, may read but not write.
 */
export function joined<T extends Joinable>(executor: object, writes: boolean): T | undefined {
  for (let frame = frames.getStore(); frame; frame = frame.outer) {
    const { transaction } = frame;
    if (!takes(frame, executor)) continue;
    if (transaction.phase === 'open') return transaction as T;
    if (transaction.phase === 'rolled back' && writes) {
      throw new DatabaseError(
        'transaction-closed',
        'This write was started by a transaction that has been rolled back. If it is not part of that transaction, as a job of a shared queue is not, run it in db.outside().',
      );
    }
  }
  return undefined;
}

/** What a write must wait for, if it outlives a callback whose commit is under way, before `joined` can place it. */
export function undecided(executor: object): Promise<void> | undefined {
  for (let frame = frames.getStore(); frame; frame = frame.outer) {
    const { transaction } = frame;
    if (!takes(frame, executor)) continue;
    if (transaction.phase !== 'committed') return undefined;
    if (transaction.deciding) return transaction.deciding;
  }
  return undefined;
}
