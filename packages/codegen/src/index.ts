export type { BrokenQuery } from './check/broken-queries.js';
export type { Change } from './check/change.js';
export type { LintProblem } from './check/lint.js';
export { type CheckResult, check } from './commands/check.js';
export { type DiagramOptions, diagram } from './commands/diagram.js';
export { type InitOptions, type InitResult, init } from './commands/init.js';
export { type LoadSchemaOptions, loadSchema } from './commands/load-schema.js';
export { type Generated, generate, type PullResult, pull } from './commands/pull.js';
export { type VerifyOptions, verify } from './commands/verify.js';
export { type WatchOptions, watch } from './commands/watch.js';
export type { Config, DeclaredRelation, Override, RenamedRelation, SchemaOptions } from './config/config.js';
export { defineConfig } from './config/config.js';
export type { Options } from './config/settings.js';
export type { VerifyConfig } from './config/verify-config.js';
export { emitSchema } from './emit/emit-schema.js';
export { type IntrospectOptions, introspect } from './introspection/introspect.js';
export type { Snapshot, SnapshotColumn, SnapshotTable } from './snapshot/snapshot.js';
export type {
  Coverage,
  DeployFinding,
  DeployOrder,
  LockFinding,
  ScanFinding,
  StatementFinding,
  VerifyResult,
} from './verify/verdict.js';
