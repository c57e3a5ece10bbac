export { type Sandbox, sandbox } from './sandbox.js';
export { startDatabase } from './start-database.js';
export type { StartOptions, ThrowawayDatabase } from './throwaway/database.js';
