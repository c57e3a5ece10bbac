/** Turns the recorder on in this process. A test file must import this before anything that loads core. */

import { recorderFor } from '../../packages/codegen/src/record/recorder.js';

export const notes: string[] = [];

Reflect.set(
  process,
  Symbol.for('sqlgen.recorder.1'),
  recorderFor((line) => notes.push(line)),
);
