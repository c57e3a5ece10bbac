/** The SELECT builder at run time. `typing/select.ts` describes it for the compiler. */

import { Query } from '../compile/query.js';
import { refuse } from '../errors/refuse.js';
import type { RunOptions } from '../execution/executor.js';
import * as clauses from '../language/clauses.js';
import { buildFragment, closeFragment, openFragment, QueryFragment } from '../language/fragments.js';
import { buildLevel, closeLevel, openLevel } from '../language/include.js';
import { hintIndexes } from '../language/index-hints.js';
import { from, hideJoins, join, joinLateral } from '../language/joins.js';
import { lock } from '../language/locks.js';
import { type SetOperator, setOperation } from '../language/set-operations.js';
import { pipe, when } from '../language/steps.js';
import { DerivedTable } from '../model/derived.js';
import { marked } from '../model/scope.js';
import { inContext, type SelectState } from '../model/state.js';
import { isFraction, Param, Slot } from '../pieces/bound.js';
import { Piece } from '../pieces/piece.js';
import type { SqlOptions } from '../pieces/writer.js';
import type { Encode } from '../values/encode.js';
import { isPlainObject } from '../values/json.js';
import { withComment } from './comment.js';
import { describe } from './describe.js';
import { cursorPage, page } from './paging.js';
import { prepared } from './prepared.js';
import { type CacheNode, isKey, unshared } from './query-cache.js';
import { explain, planOf, read, stream, toSql } from './reader.js';
import type { Session } from './session.js';

type Step<Variant> = (state: SelectState, variant: Variant, ...args: never[]) => SelectState;

const NO_ARGS: readonly unknown[] = [];

/** The first edge of each kind of step in the cache's tree. No argument can be taken for one. */
const edges = /* @__PURE__ */ Array.from({ length: 64 }, () => Symbol());

/** Whether a slot can stand for a value, or else it is `null`, which is part of the cache's key. */
const fitsSlot = (value: unknown) =>
  typeof value === 'object'
    ? !(value instanceof Piece || value instanceof Param || Array.isArray(value))
    : typeof value !== 'function';

function descend(start: CacheNode | undefined, keys: readonly unknown[]): CacheNode | undefined {
  let node = start;
  for (let i = 0; node && i < keys.length; i++) node = node.next?.get(keys[i]);
  return node?.state ? node : undefined;
}

const starts = { select: Symbol('select'), update: Symbol('update'), delete: Symbol('delete') };

/** The node of a statement that has its tables and no more. */
export function startNode(
  { context, cache }: Session,
  action: keyof typeof starts,
  tables: readonly unknown[],
): CacheNode {
  const known = descend(cache.root.next?.get(starts[action]), tables);
  if (known) return known;
  const state = from({ context, action }, tables);
  return cache.root.generation && tables.every(isKey)
    ? cache.add(cache.root, [starts[action], ...tables], state)
    : unshared(state);
}

export const selectFrom = (session: Session, tables: readonly unknown[]): SelectBuilder =>
  new SelectBuilder(session, startNode(session, 'select', tables), NO_ARGS);

export class SelectBuilder extends Query {
  constructor(
    readonly session: Session,
    readonly node: CacheNode,
    args: readonly unknown[],
  ) {
    super(node.state as SelectState, args);
  }

  private with(state: SelectState, args = this.args): SelectBuilder {
    return new SelectBuilder(this.session, unshared(state), args);
  }

  /** The same query, on another database. */
  on(session: Session): SelectBuilder {
    return new SelectBuilder(session, unshared(inContext(this.state, session.context)), this.args);
  }

  /** The state for a step that may call back, with a mark for the references that the callback makes. */
  private get marked(): SelectState {
    return { ...this.state, scope: marked(this.state.scope) };
  }

  /** `name` picks the step's edge. */
  private step<Variant>(name: number, apply: Step<Variant>, variant: Variant, args: readonly unknown[]): SelectBuilder {
    const { node, session } = this;
    const known = descend(node.next?.get(edges[name]), args);
    if (known) return new SelectBuilder(session, known, this.args);
    if (!args.every(isKey)) return this.with(apply(this.marked, variant, ...(args as never[])));
    const state = apply(this.state, variant, ...(args as never[]));
    return node.generation
      ? new SelectBuilder(session, session.cache.add(node, [edges[name], ...args], state), this.args)
      : this.with(state);
  }

  /** A step whose `values` go into slots. `apply` is given the slots in their place. */
  private bind(
    name: number,
    names: readonly unknown[],
    values: readonly unknown[],
    apply: (state: SelectState, values: readonly unknown[]) => SelectState,
  ) {
    const { node, args } = this;
    let keys = names;
    // NULL is written in another way, and so is a fraction beside an integer column.
    for (let i = 0; i < values.length; i++) {
      if (values[i] === null) keys = [...keys, -1 - i];
      else if (isFraction(values[i])) keys = [...keys, i];
    }
    let next = descend(node.next?.get(edges[name]), keys);
    if (!next) {
      // Also a query that is not cached has slots, so that its text is the same.
      const slots = values.map((value, i) => (value === null ? null : new Slot(args.length + i, isFraction(value))));
      const state = apply(this.state, slots);
      next =
        node.generation && keys.every(isKey)
          ? this.session.cache.add(node, [edges[name], ...keys], state)
          : unshared(state);
      next.encoders = slots.map((slot) => slot?.encode ?? (() => null));
    }
    const encoders = next.encoders as Encode[];
    const more = args.slice();
    for (let i = 0; i < values.length; i++) more.push((encoders[i] as Encode)(values[i]));
    return new SelectBuilder(this.session, next, more);
  }

  private filter(name: number, either: boolean, args: readonly unknown[]): SelectBuilder {
    const first = args[0];
    if (args.length === 3 && typeof first === 'string' && typeof args[1] === 'string' && fitsSlot(args[2])) {
      return this.bind(name, [first, args[1]], [args[2]], (state, [value]) =>
        clauses.where(state, either, first, args[1], value),
      );
    }
    if (args.length === 1 && isPlainObject(first)) {
      const values = Object.values(first);
      const keys = Object.keys(first);
      if (values.every(fitsSlot)) {
        return this.bind(name + 1, keys, values, (state, slots) =>
          clauses.where(state, either, Object.fromEntries(keys.map((key, i) => [key, slots[i]]))),
        );
      }
    }
    return this.with(clauses.where(this.marked, either, ...args));
  }

  private slice(name: number, end: 'limit' | 'offset', count: unknown): SelectBuilder {
    const apply = (state: SelectState, [value]: readonly unknown[]) => clauses.slice(state, end, value);
    return Number.isInteger(count) ? this.bind(name, NO_ARGS, [count], apply) : this.with(apply(this.state, [count]));
  }

  where(...args: unknown[]) {
    return this.filter(1, false, args);
  }
  orWhere(...args: unknown[]) {
    return this.filter(3, true, args);
  }
  having(...args: unknown[]) {
    return this.with(clauses.having(this.marked, false, ...args));
  }
  orHaving(...args: unknown[]) {
    return this.with(clauses.having(this.marked, true, ...args));
  }
  select(...items: unknown[]) {
    return this.step(5, clauses.select, 0, items);
  }
  join(...args: unknown[]) {
    return this.step(6, join, 'inner', args);
  }
  leftJoin(...args: unknown[]) {
    return this.step(7, join, 'left', args);
  }
  rightJoin(...args: unknown[]) {
    return this.step(8, join, 'right', args);
  }
  fullJoin(...args: unknown[]) {
    return this.step(9, join, 'full', args);
  }
  crossJoin(...args: unknown[]) {
    return this.step(10, join, 'cross', args);
  }
  joinLateral(build: unknown) {
    return this.with(joinLateral(this.marked, 'inner', build));
  }
  leftJoinLateral(build: unknown) {
    return this.with(joinLateral(this.marked, 'left', build));
  }
  groupBy(...keys: unknown[]) {
    return this.step(11, clauses.groupBy, 0, keys);
  }
  orderBy(...args: unknown[]) {
    return this.step(12, clauses.orderBy, 0, args);
  }
  limit(count: unknown) {
    return this.slice(13, 'limit', count);
  }
  offset(count: unknown) {
    return this.slice(14, 'offset', count);
  }
  distinct() {
    return this.step(15, clauses.distinct, 0, NO_ARGS);
  }
  distinctOn(...keys: unknown[]) {
    return this.step(30, clauses.distinctOn, 0, keys);
  }
  forUpdate(options?: unknown) {
    return this.step(16, lock, { shared: false }, [options]);
  }
  forShare(options?: unknown) {
    return this.step(17, lock, { shared: true }, [options]);
  }
  forNoKeyUpdate(options?: unknown) {
    return this.step(31, lock, { shared: false, key: true }, [options]);
  }
  forKeyShare(options?: unknown) {
    return this.step(32, lock, { shared: true, key: true }, [options]);
  }
  forceIndex(...names: unknown[]) {
    return this.step(33, hintIndexes, 'force', names);
  }
  useIndex(...names: unknown[]) {
    return this.step(34, hintIndexes, 'use', names);
  }
  ignoreIndex(...names: unknown[]) {
    return this.step(35, hintIndexes, 'ignore', names);
  }
  comment(text: unknown) {
    return new SelectBuilder(withComment(this.session, text), this.node, this.args);
  }
  clear(clause: unknown) {
    return this.step(18, clauses.clear, 0, [clause]);
  }
  /** An include's level or a fragment grows from this query's node and adds to its values, so its node stands for both. */
  private resumed({ session, node, args }: SelectBuilder): SelectBuilder {
    const { length } = this.args;
    return new SelectBuilder(session, node, args.length > length ? this.args.concat(args.slice(length)) : this.args);
  }
  include(item: unknown, build?: unknown) {
    const callback = build instanceof QueryFragment ? (rows: SelectBuilder) => rows.use(build) : build;
    const level = buildLevel(this.step(19, openLevel, 0, [item]), item, callback);
    return this.resumed(level).step(21, closeLevel, [this.state, item] as const, NO_ARGS);
  }
  use(...args: unknown[]): SelectBuilder {
    const alias = args.length > 1 ? args[0] : this.state.scope.root;
    const part = buildFragment(this.step(50, openFragment, 0, [alias]), args.at(-1));
    return this.resumed(part).step(51, closeFragment, this.state, NO_ARGS);
  }
  omit(...names: unknown[]) {
    return this.step(52, clauses.omit, 0, names);
  }
  whereNotNull(...references: unknown[]) {
    return this.step(53, clauses.whereNotNull, 0, references);
  }
  when(value: unknown, step: never) {
    const { scope, from } = this.state;
    const next = when(this, value, step);
    const hasJoined =
      next instanceof SelectBuilder &&
      next.state.from.length > from.length &&
      next.state.from[0].source === from[0].source;
    return hasJoined ? next.step(54, hideJoins, 0, [scope.places.size]) : next;
  }
  pipe(step: unknown) {
    return pipe(this, step);
  }
  map(change: (row: unknown) => unknown) {
    if (typeof change !== 'function') refuse('map takes a function of a row.');
    const { map } = this.state;
    return this.with({ ...this.state, map: map ? (row) => change(map(row)) : change });
  }
  into(Class: new (row: unknown) => unknown) {
    if (typeof Class !== 'function') refuse('into takes a class.');
    return this.map((row) => new Class(row));
  }

  private combine(operator: SetOperator, other: unknown) {
    const { outer, ...scope } = this.state.scope;
    // The other side sees the queries around this one, and not this one's tables.
    const given =
      typeof other === 'function'
        ? other({ from: (...tables: unknown[]) => this.with(from(scope, tables, outer), NO_ARGS) })
        : other;
    return this.with(setOperation(this, operator, given), NO_ARGS);
  }
  union(other: unknown) {
    return this.combine('union', other);
  }
  unionAll(other: unknown) {
    return this.combine('union all', other);
  }
  intersect(other: unknown) {
    return this.combine('intersect', other);
  }
  except(other: unknown) {
    return this.combine('except', other);
  }
  intersectAll(other: unknown) {
    return this.combine('intersect all', other);
  }
  exceptAll(other: unknown) {
    return this.combine('except all', other);
  }

  as(alias: string) {
    const table = this.asTable(alias);
    return new DerivedTable(alias, () => table);
  }

  all(options?: RunOptions) {
    return read(this, 'all', undefined, options);
  }
  first(options?: RunOptions) {
    return read(this, 'first', undefined, options);
  }
  one(options?: RunOptions) {
    return read(this, 'one', undefined, options);
  }
  value(options?: RunOptions) {
    return read(this, 'value', undefined, options);
  }
  count(options?: RunOptions) {
    return read(this, 'count', undefined, options);
  }
  exists(options?: RunOptions) {
    return read(this, 'exists', undefined, options);
  }
  explain(options?: RunOptions) {
    return explain(this, undefined, options);
  }
  async find(key: unknown, options?: RunOptions) {
    const apply = (state: SelectState, [value]: readonly unknown[]) => clauses.byKey(state, value);
    const query =
      fitsSlot(key) && !isPlainObject(key) ? this.bind(20, NO_ARGS, [key], apply) : this.with(apply(this.state, [key]));
    return await read(query, 'first', undefined, options);
  }
  stream(options?: RunOptions) {
    return stream(this, undefined, options);
  }
  page(options: never) {
    return page(this, undefined, options);
  }
  cursorPage(options: never) {
    return cursorPage(this, undefined, options);
  }
  toSql(options?: SqlOptions) {
    return toSql(this, undefined, options);
  }
  override toString() {
    return describe(this.session, this.state.scope, () => planOf(this, 'all', undefined));
  }
  prepare() {
    return prepared(this);
  }
}
