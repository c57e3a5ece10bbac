/** What codegen uses of this package. Users see only `index.ts`. */

export { fileError, lineAt, readBytes, readText, shownPath } from './files/read-text.js';
export { findScripts } from './layout/find-scripts.js';
export { isModulePath } from './layout/module-files.js';
export { byText } from './layout/natural-order.js';
export { failedAt, MigrationError } from './scripts/migration-error.js';
export type { Placeholders } from './scripts/placeholders.js';
export { headOf, readScript, statementsOf } from './scripts/script-file.js';
export { type ScriptStatement, splitStatements } from './scripts/split-statements.js';
export { mysqlStatement, syntaxes } from './syntax/dialects.js';
export { blanked, spansOf } from './syntax/quoting.js';
