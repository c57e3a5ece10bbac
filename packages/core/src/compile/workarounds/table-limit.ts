/** MySQL, MariaDB and SQLite join only so many tables in one SELECT. The paths beyond are read by subqueries. */

import type { DialectName } from '../../schema/definition.js';

export const MAX_JOINED: Record<DialectName, number> = { mysql: 61, mariadb: 61, sqlite: 64, postgres: Infinity };
