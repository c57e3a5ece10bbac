export { MigrationError } from './scripts/migration-error.js';
