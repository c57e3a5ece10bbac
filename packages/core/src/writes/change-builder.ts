/** The update and delete builders at run time. `typing/change.ts` describes them for the compiler. */

import type { Plan } from '../compile/plan.js';
import { oneOf, refuse, shown } from '../errors/refuse.js';
import * as clauses from '../language/clauses.js';
import { resultOf } from '../language/condition.js';
import type { Ctes } from '../language/ctes.js';
import { buildFragment, closeFragment, openFragment } from '../language/fragments.js';
import { join } from '../language/joins.js';
import type { StoredColumn } from '../model/catalog.js';
import { and, filters, settled } from '../model/junction.js';
import { resolve, resolveRelation } from '../model/resolve.js';
import { type NameScope, rootOf } from '../model/scope.js';
import type { SelectState } from '../model/state.js';
import { isSliced, knownCount } from '../model/state.js';
import type { Params } from '../pieces/bound.js';
import { unshared } from '../reads/query-cache.js';
import { SelectBuilder, startNode } from '../reads/select-builder.js';
import type { Session } from '../reads/session.js';
import type { RelationDefinition } from '../schema/definition.js';
import type { PlainRow } from '../values/row-decoder.js';
import { admit, atOnce, formatted, isGuarded } from './admit.js';
import { planChange, type RowChange, withHooks } from './change-sql.js';
import { definedIn, givenNames, rowOf, uniqueKey, writable } from './columns.js';
import { WriteBuilder } from './endings.js';
import { canInline, hasLookup, inlined } from './parents.js';
import { type Branch, branchAt, writeRelated } from './related.js';
import { isEmulated } from './returning.js';
import { type Outcome, type Run, takesSeveral } from './run.js';
import { sendAll, sendChange } from './send-change.js';
import { changesOf } from './set-each.js';
import { type Purpose, tableOf } from './target.js';

interface ChangeSpec extends RowChange {
  readonly everyRow: boolean;
  /** The chains of `including`. */
  readonly chains: readonly (readonly RelationDefinition[])[];
  readonly each: { readonly rows: readonly unknown[]; readonly key: readonly StoredColumn[] } | undefined;
}

const NO_BRANCHES: Branch['next'] = /* @__PURE__ */ new Map();

export function changeOf(session: Session, action: 'update' | 'delete', table: unknown, ctes?: Ctes): ChangeBuilder {
  const start = startNode(session, action, [table]).state as SelectState;
  const state = ctes ? { ...start, scope: { ...start.scope, ctes } } : start;
  writable(state.from[0].source.table);
  // Every field is there from the start: a spread that adds one is many times slower.
  const values = action === 'update' ? {} : undefined;
  return new ChangeBuilder(session, {
    state,
    values,
    returning: undefined,
    everyRow: false,
    chains: [],
    each: undefined,
  });
}

export class ChangeBuilder extends WriteBuilder<ChangeSpec> {
  protected get scope(): NameScope {
    return this.spec.state.scope;
  }

  protected inScope(scope: NameScope) {
    return { state: { ...this.spec.state, scope } };
  }

  protected get isOneRow(): boolean {
    return knownCount(this.spec.state.limit) === 1 && this.spec.chains.length === 0;
  }

  private step(state: SelectState) {
    return this.with({ state });
  }
  where(...args: unknown[]) {
    return this.step(clauses.where(this.spec.state, false, ...args));
  }
  orWhere(...args: unknown[]) {
    return this.step(clauses.where(this.spec.state, true, ...args));
  }
  whereKey(key: unknown) {
    return this.step(clauses.byKey(this.spec.state, key));
  }
  use(...args: unknown[]) {
    const { state } = this.spec;
    const open = openFragment(state, 0, args.length > 1 ? args[0] : state.scope.root);
    const part = buildFragment(new SelectBuilder(this.session, unshared(open), []), args.at(-1));
    if (part.state.outputs.length + part.state.order.length > 0 || isSliced(part.state))
      refuse('An update or delete takes only a fragment that filters, with no outputs, order or limit.');
    return this.step(closeFragment({ ...part.state, where: part.boundFilter, whereParts: undefined }, state));
  }
  join(table: unknown, ...on: unknown[]) {
    return this.step(join(this.spec.state, 'inner', table, ...on));
  }
  leftJoin(table: unknown, ...on: unknown[]) {
    return this.step(join(this.spec.state, 'left', table, ...on));
  }
  orderBy(key: unknown, direction?: unknown, nulls?: unknown) {
    return this.step(clauses.orderBy(this.spec.state, 0, key, direction, nulls));
  }
  limit(count: unknown) {
    return this.step(clauses.slice(this.spec.state, 'limit', count));
  }
  clear(clause: unknown) {
    return this.step(clauses.clear(this.spec.state, 0, oneOf('clause', clause, ['where', 'orderBy', 'limit'])));
  }
  everyRow() {
    return this.with({ everyRow: true });
  }

  private only(action: 'update' | 'delete', method: string): void {
    if (this.scope.action !== action) refuse(`Only ${action} has ${method}.`);
  }
  set(given: unknown) {
    this.only('update', 'set');
    const more = definedIn(rowOf(tableOf(this.scope), resultOf(this.scope, given)));
    return this.with({
      values: givenNames(this.spec.values ?? {}).length > 0 ? { ...this.spec.values, ...more } : more,
    });
  }
  setEach(rows: unknown, options?: { key?: unknown }) {
    this.only('update', 'setEach');
    if (!Array.isArray(rows) || this.spec.each) refuse('setEach takes all its rows at once, as an array.');
    const table = tableOf(this.scope);
    return this.with({
      each: { rows, key: uniqueKey(table, options?.key ?? table.definition.primaryKey ?? [], true) },
    });
  }
  including(...paths: unknown[]) {
    this.only('delete', 'including');
    const chains = paths.map((path) => {
      const { start, hops } = resolveRelation(this.scope, path);
      return start.source === rootOf(this.scope).source
        ? hops
        : refuse(`${shown(path)} must start at the table that is deleted from.`);
    });
    return this.with({ chains: [...this.spec.chains, ...chains] });
  }

  /** The target's own values, and what is done to related tables. */
  private treeFor(params: Params | undefined): Branch {
    const { state, values, everyRow, chains, each } = this.spec;
    const { scope } = state;
    const table = tableOf(scope);
    // `not in` lets every row pass when the list of its param is empty.
    const mayFold = params && Object.values(params).some((value) => Array.isArray(value) && value.length === 0);
    if (!filters(mayFold && state.where ? settled(state.where, params) : state.where) && !everyRow && !each) {
      refuse(
        `This ${scope.action} has no filter, or one that every row passes. Add where, or call everyRow() to mean all of ${table.name}.`,
      );
    }
    const names = values ? Object.keys(values) : [];
    if (chains.length === 0 && !names.some((name) => name.includes('.')))
      return { values: names.length > 0 ? values : undefined, next: NO_BRANCHES };
    const tree: Branch = { next: new Map() };
    for (const hops of chains) branchAt(tree, hops);
    // On a guarded table, a path is a key like any other, which the formatter drops.
    const takesPaths = !isGuarded(scope.context, table, 'update');
    for (const [key, value] of Object.entries(values ?? {})) {
      // A relation of the target comes before a joined table of the same name.
      const path = table.relations.has(key.split('.', 1)[0] as string) ? `${scope.root}.${key}` : key;
      const reach = takesPaths && key.includes('.') && !table.columns.has(key) ? resolve(scope, path) : undefined;
      if (reach && (reach.start.source !== rootOf(scope).source || reach.hops.some((hop) => hop.toParent))) {
        refuse(
          `${shown(key)} is not a column of ${table.name} or of its children. To choose another parent, use lookup.`,
        );
      }
      const branch = branchAt(tree, reach?.hops ?? []);
      branch.values = { ...branch.values, [reach?.column.name ?? key]: value };
    }
    return tree;
  }

  protected plan(purpose: Purpose): Plan {
    if (isEmulated(this.scope, this.spec.returning)) takesSeveral();
    return planChange(this.complete(purpose.params), purpose);
  }

  /** The change after its formatters, lookups and hooks, where none of them has to be waited for. */
  private complete(params: Params | undefined): RowChange {
    const { spec, scope } = this;
    const tree = this.treeFor(params);
    if (tree.next.size > 0 || spec.each) takesSeveral();
    const { context } = scope;
    const table = tableOf(scope);
    let { state, values } = spec;
    values &&= atOnce(table, formatted(context, table, 'update', tree.values ?? {}, params));
    if (values && hasLookup(values) && canInline(context, table, values)) {
      const [row, found] = inlined(context, table, values);
      [state, values] = [{ ...state, where: and([state.where, found]) }, row];
    }
    return withHooks({ ...spec, state, values }, params);
  }

  protected async perform(run: Run): Promise<Outcome> {
    const { spec, scope } = this;
    const tree = this.treeFor(run.params);
    const table = tableOf(scope);
    const own = (work: () => Promise<Outcome>) => run.on(scope.action, table.name, work);
    if (spec.each) {
      if (tree.next.size > 0 || spec.state.limit !== undefined)
        refuse('setEach cannot have a limit, or set columns by path.');
      const changes = await changesOf(run, spec, spec.each.key, spec.each.rows);
      const send = () => own(() => sendAll(run, changes));
      return await (run.hasOnlyBatches ? send() : run.atomically(send));
    }
    const given: PlainRow | undefined = spec.values && (tree.values ?? (tree.next.size > 0 ? undefined : {}));
    const mustWait =
      given && (isGuarded(run.context, table, 'update') || (hasLookup(given) && !canInline(run.context, table, given)));
    if (tree.next.size === 0 && !mustWait) {
      return await own(() =>
        sendChange(
          run,
          spec,
          () => this.keptPlan(run.params),
          () => this.complete(run.params),
        ),
      );
    }
    const change = withHooks({ ...spec, values: given && (await admit(run, table, 'update', given)) }, run.params);
    if (tree.next.size === 0) return await own(() => sendAll(run, [change]));
    if (spec.values && spec.returning && !given)
      refuse(`This update sets no column of ${table.name}, so it returns none of its rows.`);
    return await run.atomically(() => writeRelated(run, change, tree));
  }
}
