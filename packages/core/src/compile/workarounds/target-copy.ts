/** MySQL lets no subquery read the table that its statement writes. A limit makes it copy the table, which it may then read. */

import type { Dialect } from '../../dialects/dialect.js';
import type { SqlPart } from '../../pieces/piece.js';
import { q } from '../../pieces/piece.js';

export const copyOf = ({ noLimit }: Dialect, select: SqlPart): SqlPart => q`(${select} limit ${noLimit})`;
