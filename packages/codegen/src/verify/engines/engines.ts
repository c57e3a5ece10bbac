import type { DialectName } from '@sqlgen/core';
import type { VerifyEngine } from './engine.js';
import { mysqlEngine } from './mysql.js';
import { postgresEngine } from './postgres.js';
import { sqliteEngine } from './sqlite.js';

export const verifyEngines: Record<DialectName, VerifyEngine> = {
  mysql: mysqlEngine,
  mariadb: mysqlEngine,
  postgres: postgresEngine,
  sqlite: sqliteEngine,
};
