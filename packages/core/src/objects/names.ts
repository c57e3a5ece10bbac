/** Resolves an object's names among those that it may use, and spells them so that the whole schema reads them alike. */

import { shown } from '../errors/refuse.js';
import type { Table } from '../model/catalog.js';
import type { Context } from '../model/context.js';
import type { Expression } from '../model/expression.js';
import {
  isToMany,
  lastSegment,
  type Reach,
  type Route,
  resolve,
  resolveRelation,
  splitAlias,
  tryResolve,
  tryResolveRelation,
} from '../model/resolve.js';
import { type NameScope, placeOf, rootOf, Source, scopeOf, withPlace } from '../model/scope.js';
import type { ValueType } from '../schema/definition.js';
import type { Limits } from './limits.js';
import type { Part } from './part.js';

type Aggregate = 'count' | 'sum' | 'avg' | 'min' | 'max';

/** What objects use of the `e` of callbacks. */
export interface Expressions extends Record<Aggregate, (input: string, options: { distinct: boolean }) => Expression> {
  ref(reference: string): Expression;
  cmp(left: string | Expression, operator: string, right: unknown): Expression;
  and(conditions: Expression[]): Expression;
  or(conditions: Expression[]): Expression;
  not(condition: Expression): Expression;
}

/** A column, an output or an aggregate. */
export interface CheckedTerm {
  /** Its reference, or that of what is aggregated. */
  readonly reference: string;
  /** What it is called when it is selected. An aggregate has no name. */
  readonly name?: string;
  /** Where it is that of a column. */
  readonly type?: ValueType | undefined;
  readonly aggregate?: { readonly name: Aggregate; readonly distinct: boolean; readonly ofGroup: boolean };
}

export const expressionOf = (e: Expressions, { reference, aggregate }: CheckedTerm): Expression =>
  aggregate ? e[aggregate.name](reference, { distinct: aggregate.distinct }) : e.ref(reference);

/** With its alias in front, a path cannot be taken for, or clash with, a hidden column of another table. */
const spelled = ({ start, hops }: Route, ...end: string[]) =>
  [start.source.alias, ...hops.map((hop) => hop.name), ...end].join('.');

export function checkedName(part: Part, name: string): string {
  if (/^[\p{L}_][\p{L}\p{N}_]{0,59}$/u.test(name) && name !== '__proto__') return name;
  return part.refuse(`cannot use the name ${shown(name)}. Give up to 60 letters, digits and underscores`);
}

export class NameChecker {
  private scope: NameScope;
  /** The `from` table, as a builder takes it. */
  readonly from: string;
  private terms = 0;
  private joins = 0;
  private readonly paths = new Set<string>();

  constructor(
    private readonly whole: Context,
    private readonly visible: Context,
    private readonly limits: Limits,
    from: Part,
  ) {
    const [source, text] = this.sourceOf(from);
    this.scope = scopeOf({ context: visible, action: 'select' }, source);
    this.from = text;
  }

  get root(): Source {
    return rootOf(this.scope).source;
  }

  private sourceOf(part: Part): [Source, string] {
    const text = part.text('the name of a table');
    const { catalog } = this.visible;
    const [name, alias] = catalog.schema.tables.has(text) ? [text] : splitAlias(text);
    const table = part.attempt(() => catalog.table(name));
    if (alias === undefined) return [new Source(table, lastSegment(name)), text];
    // A builder would take the text for a hidden table's name, were there one that is spelled so.
    if (this.whole.catalog.schema.tables.has(text)) part.refuse('needs another alias');
    return [new Source(table, checkedName(part, alias)), text];
  }

  private spendJoins(part: Part, count: number): void {
    this.joins += count;
    if (this.joins > this.limits.joins)
      part.refuse(`takes the query past ${this.limits.joins} joins and relations. Use fewer tables`);
  }

  spendTerm(part: Part): void {
    if (++this.terms > this.limits.terms)
      part.refuse(`takes the query past ${this.limits.terms} terms. Select, compare and sort by fewer`);
  }

  /** Equal to-one paths share their joins, but each use of a to-many path is a subquery. */
  private spendPath(part: Part, { start, hops }: Route): void {
    let isShared = true;
    for (const [i, hop] of hops.entries()) {
      const path = spelled({ start, hops: hops.slice(0, i + 1) });
      isShared &&= !hop.many;
      if (!isShared || !this.paths.has(path)) this.spendJoins(part, 1);
      this.paths.add(path);
    }
  }

  private add(part: Part, source: Source): void {
    this.scope = part.attempt(() => withPlace(this.scope, source, false, false));
  }

  joinTable(part: Part): [Source, string] {
    const [source, text] = this.sourceOf(part);
    this.spendJoins(part, 1);
    this.add(part, source);
    return [source, text];
  }

  joinRelation(part: Part): string {
    const [path, given] = splitAlias(part.text('the name of a relation'));
    const route = part.attempt(() => resolveRelation(this.scope, path));
    const alias = given === undefined ? lastSegment(path) : checkedName(part, given);
    this.spendJoins(part, route.hops.length);
    this.add(part, new Source(this.tableAt(route), alias));
    return `${spelled(route)} as ${alias}`;
  }

  private tableAt({ start, hops }: Route): Table {
    const last = hops.at(-1);
    return last ? this.visible.catalog.table(last.table) : start.source.table;
  }

  isColumn(text: string): boolean {
    return typeof tryResolve(this.scope, text) === 'object';
  }

  column(part: Part, text: string): CheckedTerm & { readonly reach: Reach } {
    const reach = part.attempt(() => resolve(this.scope, text));
    this.spendPath(part, reach);
    const { name, type } = reach.column;
    return { reference: spelled(reach, name), name, type, reach };
  }

  /** A column, or `aggregate(reference)`. */
  term(part: Part, text: string): CheckedTerm {
    const call = /^(count|sum|avg|min|max)\((distinct )?(.+)\)$/s.exec(text);
    if (!call || part.attempt(() => this.isColumn(text))) return this.column(part, text);
    const [name, distinct, input] = [call[1] as Aggregate, !!call[2], call[3] as string];
    if (input === '*') return { reference: input, aggregate: { name, distinct, ofGroup: true } };
    const route =
      name === 'count' && part.attempt(() => !this.isColumn(input) && tryResolveRelation(this.scope, input));
    if (typeof route === 'object' && isToMany(route)) {
      this.spendPath(part, route);
      return { reference: spelled(route), aggregate: { name, distinct, ofGroup: false } };
    }
    const { reference, type, reach } = this.column(part, input);
    const aggregate = { name, distinct, ofGroup: !isToMany(reach) };
    return { reference, type: name === 'count' ? undefined : type, aggregate };
  }

  /** The columns of an alias or a path, or with neither those of the `from` table. */
  everyColumn(part: Part, path = this.scope.root): CheckedTerm[] {
    const start = placeOf(this.scope, path);
    const route = start ? { start, hops: [] } : part.attempt(() => resolveRelation(this.scope, path));
    this.spendPath(part, route);
    return Array.from(this.tableAt(route).columns.values(), ({ name, type }) => ({
      reference: spelled(route, name),
      name,
      type,
    }));
  }
}
