/** A builder as text, for logs and debuggers. It shows no value, and never throws. */

import type { Plan } from '../compile/plan.js';
import { SqlgenError } from '../errors/errors.js';
import type { NameScope } from '../model/scope.js';
import type { Session } from './session.js';

export function describe({ comment = '' }: Session, { action, places, root }: NameScope, plan: () => Plan): string {
  try {
    return plan().shown + comment;
  } catch (error) {
    // A hook's own error may hold values.
    const why = error instanceof SqlgenError ? error.message : 'A hook failed.';
    return `[${action} on ${places.get(root)?.source.table.name}: ${why}]`;
  }
}
