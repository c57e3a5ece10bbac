/** What the other packages use of core. Users see only `index.ts`. */

export { createDatabase } from './database/create-database.js';
export { featuresOf } from './dialects/features.js';
export { mariadb, mysql } from './dialects/mysql/dialect.js';
export { postgres } from './dialects/postgres/dialect.js';
export { sqlite } from './dialects/sqlite/dialect.js';
export { unknownNameText } from './errors/refuse.js';
export * from './execution/executor.js';
export * from './index.js';
export type { ExpectedResult, OpenRecorder } from './model/recorder.js';
export { QueryCache } from './reads/query-cache.js';
export { withCollation } from './schema/collation.js';
export * from './schema/definition.js';
export { isNonTransactional } from './schema/storage-engine.js';
