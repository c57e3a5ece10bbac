/** The seam for `sqlgen record`, which loads the recorder itself. So no program bundles it, and it serves every copy of sqlgen. */

import type { ValueType } from '../schema/definition.js';
import type { Context } from './context.js';

/** A result column of a raw statement, as its codec describes it. */
export interface ExpectedResult {
  readonly name: string;
  readonly type: ValueType;
  readonly nullable: boolean;
}

export interface Recorder {
  /** Hears that a write starts, while its caller is still on the stack. */
  enter(): void;
  /** Hears of a statement that is about to be sent. `text` holds no value. */
  statement(context: Context, text: string, isBuilt: boolean, results?: readonly ExpectedResult[]): void;
}

/** It takes the caller's `Error`, since a test runner's sandbox applies source maps only to the stacks of its own. */
export type OpenRecorder = (error: ErrorConstructor) => Recorder;

/** On `process`, which Jest's sandboxes copy. They do not copy `globalThis`. */
export const recorder: Recorder | undefined = /* @__PURE__ */ (() =>
  (globalThis as unknown as { process?: Record<symbol, OpenRecorder | undefined> }).process?.[
    Symbol.for('sqlgen.recorder.1')
  ]?.(Error))();
