/** The database object at run time. `database.ts` describes it for the compiler. */

import type { Dialect } from '../dialects/dialect.js';
import { abilitiesOf } from '../dialects/features.js';
import { shareClasses } from '../errors/copies.js';
import { refuse } from '../errors/refuse.js';
import type { Executor, OpenTransaction, RunOptions, TransactionOptions } from '../execution/executor.js';
import { ConditionOnTable, condition } from '../language/condition.js';
import { type Ctes, checkedName, cte, recursiveCte } from '../language/ctes.js';
import { expressionBuilder } from '../language/expression-builder.js';
import { QueryFragment } from '../language/fragments.js';
import { from } from '../language/joins.js';
import { noTable, valuesTable } from '../language/values-table.js';
import { Catalog } from '../model/catalog.js';
import type { Context } from '../model/context.js';
import { Hooks } from '../model/hooks.js';
import { Piece } from '../pieces/piece.js';
import type { SqlOptions } from '../pieces/writer.js';
import { QueryCache, unshared } from '../reads/query-cache.js';
import { SelectBuilder, selectFrom } from '../reads/select-builder.js';
import type { Session } from '../reads/session.js';
import type { SchemaDescriptor } from '../schema/define-schema.js';
import type { SchemaShape } from '../schema/shape.js';
import { Codecs } from '../values/codecs.js';
import { standardSchema, validate } from '../values/standard-schema.js';
import { changeOf } from '../writes/change-builder.js';
import { WriteBuilder } from '../writes/endings.js';
import { insertInto } from '../writes/inserting/insert-builder.js';
import { findOrInsert, merge } from '../writes/inserting/merge.js';
import { linksOf } from '../writes/linking/links.js';
import { attach } from './attach.js';
import { batch } from './batch.js';
import type { Command } from './command.js';
import type { Database, DatabaseOptions } from './database.js';
import { planRaw, queryRaw, runRaw } from './raw.js';
import { inSchema } from './schemas.js';
import { sharePieces } from './shared-classes.js';

/** Where queries start: a database, or what `with` gives. */
export class QueryStarter {
  constructor(
    /** Also read by what builds on a database, such as `fromObject`. */
    readonly session: Session,
    private readonly ctes?: Ctes,
  ) {}

  from(...tables: unknown[]): SelectBuilder {
    const { session, ctes } = this;
    if (!ctes) return selectFrom(session, tables);
    return new SelectBuilder(session, unshared(from({ context: session.context, action: 'select', ctes }, tables)), []);
  }

  select(build: unknown): SelectBuilder {
    if (typeof build !== 'function') refuse('A select with no table takes a callback: e => ({ name: ... }).');
    return this.from(noTable()).select(build);
  }

  values(rows: unknown, codecs?: never) {
    return valuesTable(this.session.context, rows, codecs);
  }

  insert(table: unknown) {
    return insertInto(this.session, table, this.ctes);
  }
  update(table: unknown) {
    return changeOf(this.session, 'update', table, this.ctes);
  }
  delete(table: unknown) {
    return changeOf(this.session, 'delete', table, this.ctes);
  }

  private adding(name: string, table: ReturnType<typeof cte>): QueryStarter {
    return new QueryStarter(this.session, new Map(this.ctes).set(name, table));
  }

  private built(query: unknown): unknown {
    return typeof query === 'function' ? query(this) : query;
  }

  with(given: unknown, query: unknown, options?: { materialized?: unknown }): QueryStarter {
    const name = checkedName(this.session.context, this.ctes, given);
    const built = this.built(query);
    return this.adding(
      name,
      built instanceof WriteBuilder ? built.asCte(name) : cte(name, built, options?.materialized),
    );
  }

  withRecursive(given: unknown, first: unknown, next: unknown, options?: { distinct?: boolean }): QueryStarter {
    const name = checkedName(this.session.context, this.ctes, given);
    return this.adding(
      name,
      recursiveCte(name, this.built(first), (self) => this.adding(name, self).built(next), !!options?.distinct),
    );
  }
}

export class Connected extends QueryStarter {
  constructor(
    session: Session,
    private readonly options: DatabaseOptions,
  ) {
    super(session);
  }

  get schema() {
    return this.session.context.catalog.schema;
  }

  private on(executor: Executor): Connected {
    return new Connected({ ...this.session, executor }, this.options);
  }

  table(name: unknown) {
    return this.from(name);
  }
  untyped() {
    return this;
  }
  links(table: unknown, owner: unknown) {
    return linksOf(this.session, table, owner);
  }
  merge(table: unknown, keys: unknown, fields?: unknown, options?: RunOptions) {
    return merge(this.session, table, keys, fields, options);
  }
  findOrInsert(table: unknown, matching: unknown, fields?: unknown, options?: RunOptions) {
    return findOrInsert(this.session, table, matching, fields, options);
  }
  writer(table: unknown) {
    return {
      insert: (rows: unknown) => this.insert(table).values(rows),
      update: (changes: unknown) => this.update(table).set(changes),
      delete: () => this.delete(table),
    };
  }
  fragment(table: string, build: unknown) {
    if (typeof build !== 'function') refuse('fragment takes a table, and a function that adds to a query from it.');
    const fragment = new QueryFragment(this.session.context.catalog.table(table).name, build as QueryFragment['build']);
    // A mistake is reported where it is written.
    this.from(table).use(fragment);
    return fragment;
  }
  condition(table: string, given: unknown) {
    return new ConditionOnTable(this.session.context.catalog.table(table).name, given);
  }

  async run(statement: unknown, options?: RunOptions) {
    const { context, executor } = this.session;
    if (typeof (statement as Partial<Command> | undefined)?.['~run'] !== 'function')
      return await runRaw(this.session, statement, options);
    if (context.catalog.movedTo !== undefined)
      refuse(
        'A command would change the default schema, not that of withSchema. Run it on a connection to that schema.',
      );
    await (statement as Command)['~run']({
      dialect: context.dialect,
      prefix: context.catalog.prefix,
      catalog: context.catalog,
      options,
      timezone: this.options.timezone,
      executor,
    });
    return { count: 0 };
  }
  query(piece: unknown, codecs?: never, options?: RunOptions) {
    return queryRaw(this.session, piece, codecs, options);
  }
  toSql(piece: unknown, options?: SqlOptions) {
    return planRaw(this.session.context, piece, options ?? {}).toSql([], undefined);
  }

  private named(table: string): string {
    return table === '*' ? table : this.session.context.catalog.table(table).name;
  }
  before(actions: unknown, table: string, hook: unknown) {
    return this.session.context.hooks.add('before', actions, this.named(table), hook);
  }
  after(actions: unknown, table: string, hook: unknown) {
    return this.session.context.hooks.add('after', actions, this.named(table), hook);
  }
  guard(table: string, formatters: { insert?: unknown; update?: unknown }) {
    const { hooks, catalog } = this.session.context;
    const { name } = catalog.table(table);
    const actions = (['insert', 'update'] as const).filter((action) => formatters?.[action] !== undefined);
    if (actions.length === 0) refuse('guard takes { insert, update }, each a formatter or another Standard Schema.');
    const schemas = new Map(
      actions.map((action) => [action, standardSchema(formatters[action], `The ${action} formatter of ${name}`)]),
    );
    return hooks.add('guard', actions, name, ({ action, row }: { action: 'insert' | 'update'; row: unknown }) =>
      validate(schemas.get(action) as never, row, `A row for ${name}`, (value) => value instanceof Piece),
    );
  }
  withSchema(name: unknown, options?: { enums?: unknown }) {
    return new Connected(inSchema(this.session, name, !!options?.enums), this.options);
  }
  attach(query: unknown) {
    return attach(this.session, this.options.timezone, query);
  }
  withoutHooks(...named: unknown[]) {
    const { context, executor } = this.session;
    const hooks = context.hooks.without(named);
    return new Connected({ context: { ...context, hooks }, executor, cache: new QueryCache() }, this.options);
  }

  transaction(work: (tx: Connected) => unknown, options?: TransactionOptions) {
    return this.session.executor.transaction(async (executor) => await work(this.on(executor)), options);
  }
  batch(items: unknown, options?: RunOptions) {
    return batch(this.session, items, options);
  }
  async begin(options?: TransactionOptions) {
    const open: OpenTransaction = await this.session.executor.begin(options);
    return Object.assign(this.on(open), { commit: () => open.commit(), rollback: () => open.rollback() });
  }
  outside(work: () => unknown) {
    if (typeof work !== 'function') refuse('outside takes a function.');
    return this.session.executor.outside(work);
  }
  afterCommit(callback: () => unknown) {
    if (typeof callback !== 'function') refuse('afterCommit takes a function.');
    return this.session.executor.afterCommit(callback);
  }
  native() {
    return this.session.executor.native();
  }
  close() {
    return this.session.executor.close();
  }
  declare [Symbol.asyncDispose]: () => Promise<void>;
}

/** The one place where the builders get the types that users see. */
export function createDatabase<S extends SchemaShape>(
  schema: SchemaDescriptor<S>,
  dialect: Dialect,
  executor: Executor,
  options: DatabaseOptions = {},
  cache = new QueryCache(),
  isOffline = false,
): Database<S> {
  // A computed key in the class would keep a bundler from dropping it. Node 20 may lack the symbol.
  Connected.prototype[(Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose')) as typeof Symbol.asyncDispose] ??=
    function (this: Connected) {
      return this.close();
    };
  // Node would otherwise show the builder's values, and its database's settings.
  for (const { prototype } of [SelectBuilder, WriteBuilder])
    Reflect.set(prototype, Symbol.for('nodejs.util.inspect.custom'), prototype.toString);
  sharePieces();
  shareClasses({ QueryFragment, ConditionOnTable, SelectBuilder });
  const prefix = options.prefix ?? schema.prefix ?? '';
  if (typeof prefix !== 'string') refuse('The prefix option takes a string.');
  const { strict = false } = options;
  if (typeof strict !== 'boolean') refuse('The strict option takes true or false.');
  const context: Context = {
    dialect,
    features: new Set(schema.features),
    can: abilitiesOf(dialect.name, schema.features),
    catalog: new Catalog(schema, dialect, prefix),
    codecs: new Codecs(dialect, options.timezone),
    hooks: new Hooks(),
    strict,
    offline: isOffline ? { timezone: options.timezone } : undefined,
    condition,
    expressions: expressionBuilder,
    subquery: (outer, tables) => {
      const state = from({ context: outer.context, action: 'select', ctes: outer.ctes }, tables, outer);
      return new SelectBuilder({ ...session, context: outer.context }, unshared(state), []);
    },
  };
  const session: Session = { context, executor, cache };
  return new Connected(session, options) as unknown as Database<S>;
}
