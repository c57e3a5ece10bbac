import type { Dialect } from '../dialects/dialect.js';
import type { Abilities } from '../dialects/features.js';
import { refuse } from '../errors/refuse.js';
import type { Feature } from '../schema/definition.js';
import type { Codecs } from '../values/codecs.js';
import type { Catalog } from './catalog.js';
import type { Expression } from './expression.js';
import type { Hooks } from './hooks.js';
import type { NameScope } from './scope.js';

/** All that building and writing a query needs to know. A database and its transactions share one. */
export interface Context {
  readonly dialect: Dialect;
  readonly features: ReadonlySet<Feature>;
  /** What its version allows. */
  readonly can: Abilities;
  readonly catalog: Catalog;
  readonly codecs: Codecs;
  readonly hooks: Hooks;
  /** The `strict` option: what is risky, but worked in an earlier release, is refused. */
  readonly strict: boolean;
  /** Given where the database only writes SQL. */
  readonly offline: { readonly timezone: string | undefined } | undefined;
  /**
   * SQL is recursive: queries hold conditions, which hold queries. The lower layers reach the higher ones through
   * these three, so that no import goes round in a circle.
   */
  condition(scope: NameScope, input: unknown): Expression;
  /** The `e` that callbacks are given. */
  expressions(scope: NameScope): unknown;
  subquery(outer: NameScope, tables: readonly unknown[]): unknown;
}

export function need({ features, can, dialect }: Context, feature: Feature | keyof Abilities, what: string): void {
  if (!features.has(feature as Feature) && !can[feature as keyof Abilities])
    refuse(`The ${dialect.name} server that this schema was pulled from has no ${what}.`);
}

/** The context whose hooks hold for a part of a statement. What was built offline takes those of the database that runs it. */
export const runningContext = (own: Context, statement: Context): Context =>
  own.offline && own.hooks.isEmpty && own.catalog.schema === statement.catalog.schema ? statement : own;
