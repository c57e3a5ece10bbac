export type { MigrateOptions } from './commands/options.js';
export { type MigrateResult, migrate } from './commands/up.js';
export { defineMigration, type Migration, type MigrationDatabase } from './modules/define-migration.js';
export { MigrationError } from './scripts/migration-error.js';
