/** What codegen uses of this package. Users see only `index.ts`. */

export { type BaselineOptions, baseline } from './commands/baseline.js';
export { down } from './commands/down.js';
export { newMigration } from './commands/new-migration.js';
export type { MigrationConfig, RunnerOptions } from './commands/options.js';
export { resolveStopped } from './commands/resolve.js';
export type { Planned } from './commands/runner.js';
export { type Status, status } from './commands/status.js';
export { up } from './commands/up.js';
export { HISTORY_TABLE } from './engines/session.js';
export { fileError, lineAt, readBytes, readText, shownPath } from './files/read-text.js';
export { tools } from './history/other-tools.js';
export { findScripts } from './layout/find-scripts.js';
export { isModulePath } from './layout/module-files.js';
export { byText } from './layout/natural-order.js';
export { asError, databaseOn, lineIn, loadModule, moduleAdvice, optsOut } from './modules/load-module.js';
export { failedAt, MigrationError } from './scripts/migration-error.js';
export type { Placeholders } from './scripts/placeholders.js';
export { headOf, readScript, statementsOf } from './scripts/script-file.js';
export { optsOutOfTransaction } from './scripts/sections.js';
export { type ScriptStatement, splitStatements } from './scripts/split-statements.js';
export { mysqlStatement, syntaxes } from './syntax/dialects.js';
export { blanked, spansOf } from './syntax/quoting.js';
