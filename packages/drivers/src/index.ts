/** What the other packages use of the drivers. Users see only the entry of their engine. */

export type * from './config/options.js';
export { engineOfUrl } from './config/server-url.js';
export {
  type DatabaseHandle,
  type DatabaseTarget,
  engineOf,
  executorOn,
  type OpenDatabase,
  openDatabase,
} from './open-database.js';
export type { SqliteHandle } from './sqlite/engine.js';
export { sqliteConfigOf } from './sqlite/open-file.js';
export { MissingEngineError } from './testing/throwaway/database.js';
