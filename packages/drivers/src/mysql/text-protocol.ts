/** Reading without prepared statements, where the server sends each value as text and rounds some floats to do so. */

import { type mysql, ValueError } from '@sqlgen/core';
import type { ServerSource } from '../connections/server-connection.js';
import type { AnswerFields } from './driver.js';
import { isList } from './results.js';

type Dialect = typeof mysql;

export const prepares = ({ prepare, pooler }: ServerSource): boolean => prepare ?? !pooler;

/** A DOUBLE with no stated scale is sent with all its digits. */
export const withWideFloats = (dialect: Dialect): Dialect => ({
  ...dialect,
  read: (output) => (output.type.kind === 'float' ? ['(', dialect.read(output), ') + 0e0'] : dialect.read(output)),
});

const FLOAT = 4;
const ANY_DECIMALS = 31;

/** The builders widen a FLOAT for the text protocol. SQL of the user's own may not have. */
export function roundedFloat(fields: AnswerFields): ValueError | undefined {
  const columns = isList(fields) ? fields[0] : fields;
  const float = columns?.find(({ columnType, decimals }) => columnType === FLOAT && decimals >= ANY_DECIMALS);
  return (
    float &&
    new ValueError(
      `Without a prepared statement (prepare: false, or max_prepared_stmt_count is reached), the server rounds the FLOAT ${JSON.stringify(float.name)} to six digits. Select it with "+ 0e0" after it.`,
    )
  );
}
