/** The FROM clause: joins, the paths that other clauses asked for, and the filters of hooks. */

import { refuse } from '../errors/refuse.js';
import { readFilter } from '../model/before-hooks.js';
import { type Column, isStored } from '../model/catalog.js';
import { ColumnRef, type Expression } from '../model/expression.js';
import { and, bare, predicate } from '../model/junction.js';
import { link } from '../model/link.js';
import type { Source } from '../model/scope.js';
import { type Join, type SelectState, stateOf } from '../model/state.js';
import { list, q, type SqlPart, Written } from '../pieces/piece.js';
import type { Fold, Frame } from './frame.js';

/** Each emulated full join doubles the text of those before it. */
const MAX_EMULATED = 6;

/** Writes another SELECT, with no parentheses. */
export type Subselect = (state: SelectState, list: SqlPart) => SqlPart;

const keywords = {
  inner: ' join ',
  left: ' left join ',
  right: ' right join ',
  full: ' full join ',
  cross: ' cross join ',
};

export class FromWriter {
  /** The last full join that the engine cannot do itself. It and all before it become one derived table. */
  private readonly folded: number;
  /** Where unmatched rows of later tables are kept, a filter must go inside its own table. */
  private readonly keepsRight: boolean;
  /** What the first table adds to WHERE. */
  firstFilter: Expression | undefined;

  constructor(
    private readonly frame: Frame,
    private readonly state: SelectState,
    private readonly subselect: Subselect,
  ) {
    const { from, scope } = state;
    const isEmulated = (join: Join) => join.kind === 'full' && !(scope.context.dialect.fullJoin && join.equates);
    if (from.filter(isEmulated).length > MAX_EMULATED)
      refuse(`A query can have at most ${MAX_EMULATED} such full joins.`);
    this.folded = from.findLastIndex(isEmulated);
    this.keepsRight = from.some(({ kind }) => kind === 'right' || kind === 'full');
    const sources = new Set(from.slice(0, this.folded + 1).map((join) => join.source));
    if (sources.size > 0) frame.fold = { alias: frame.takeAlias('joined'), sources, columns: [] };
    for (const { source } of from) frame.add(source, sources.has(source) ? '' : undefined);
    if (this.keepsRight || frame.out.target) frame.knowsKeys = false;
  }

  /** Comes after the other clauses, which ask for the paths. */
  write(): SqlPart {
    const { frame, state, folded } = this;
    frame.close();
    const parts = state.from.map((join, i) => [i > folded ? this.join(join, i === 0) : '', this.paths(join.source)]);
    return [frame.fold ? this.fold(frame.fold) : '', parts];
  }

  private join(join: Join, isFirst: boolean): SqlPart {
    const { frame } = this;
    const { source, kind } = join;
    const filter = join.hooked ? undefined : readFilter(frame.out, this.state.scope.context, source);
    const goesInside = isFirst ? this.keepsRight : kind === 'right' || kind === 'full';
    const table = this.table(join, goesInside ? filter : undefined);
    const on = and([join.on, goesInside ? undefined : filter]);
    if (isFirst) {
      this.firstFilter = on;
      return table;
    }
    if (kind === 'cross' && !filter) return [keywords.cross, table];
    const { dialect, features } = frame.out.context;
    frame.cannotSeeOuterQuery = !dialect.correlatedOn && !features.has('lateral');
    const before = frame.parent?.lookups;
    const written = frame.write('ON', bare(on));
    frame.cannotSeeOuterQuery = false;
    const isAtRisk =
      !dialect.testsCorrelatedOn && frame.parent?.lookups !== before && (kind === 'left' || this.keepsRight);
    const test = isAtRisk ? q`(${written}) and ${this.forEachRow(join, on)}` : written;
    return [keywords[kind === 'cross' ? 'inner' : kind], table, ' on ', test];
  }

  /** An ON once more, in a subquery that reads the side that may be left out, so that it is tested for each row. */
  private forEachRow(join: Join, on: Expression): SqlPart {
    const { frame, state } = this;
    const { source } = join.kind === 'right' ? state.from[0] : join;
    const [first] = source.table.columns.values();
    const column = new ColumnRef({ source, nullable: true }, first as Column);
    const one = frame.takeAlias('one');
    return frame.write(
      'ON',
      q`(select ${on} from (select 1) as ${one} where ${column} is null or ${column} is not null)`,
    );
  }

  private table({ source, lateral }: Pick<Join, 'source' | 'lateral'>, filter?: Expression): SqlPart {
    const { frame, state } = this;
    const { out } = frame;
    const { table } = source;
    const { dialect } = state.scope.context;
    const alias = frame.aliasOf(source);
    const target = out.target?.table === table ? out.target : undefined;
    if (lateral) return ['lateral ', frame.write('ON', table.sql), ' as ', alias];
    if (isStored(table) && !filter && !target) return table.sql === alias ? alias : `${table.sql} as ${alias}`;
    let { sql } = table;
    if (filter || target) {
      const columns = [...table.columns.values()].map((column) => new ColumnRef({ source, nullable: false }, column));
      const inner = {
        ...stateOf(state.scope),
        from: [{ kind: 'cross', source, hooked: true }] as const,
        where: filter,
      };
      // The limit makes the engine copy the table, which it may then read while it writes.
      sql = q`(${this.subselect(inner, list(columns))}${target ? ` limit ${dialect.noLimit}` : ''})`;
    }
    if (target) target.read = true;
    const outer = out.target;
    if (target) out.target = undefined;
    const written = this.derived(sql);
    out.target = outer;
    return [written, ' as ', alias];
  }

  /** A derived table sees none of the tables beside it. */
  private derived(sql: SqlPart): SqlPart {
    const { out, parent } = this.frame;
    const { inSubquery } = out;
    out.inSubquery ||= !!parent;
    const written = out.within(out.context.dialect.correlatedDerived ? parent : undefined, sql);
    out.inSubquery = inSubquery;
    return new Written(written);
  }

  private paths(root: Source): SqlPart {
    const { frame, state } = this;
    const reached = frame.tables.get(root);
    if (!reached || reached.size === 1) return '';
    return Array.from(reached.values(), (aliased) => {
      const { source } = aliased;
      if (!source.via) return '';
      frame.joined.add(aliased);
      const on = link(state.scope, { source: source.via.parent, nullable: true }, source.via.relation, source);
      const filter = readFilter(frame.out, state.scope.context, source);
      return [keywords.left, this.table({ source }), ' on ', frame.write('ON', bare(and([on, filter])))];
    });
  }

  /** The left join, and then the rows of the right table that nothing matches. Duplicates stay. */
  private fold({ alias, columns }: Fold): SqlPart {
    const { state, folded, subselect } = this;
    const empty = stateOf(state.scope);
    const [first, ...rest] = state.from.slice(0, folded) as [Join, ...Join[]];
    const right = state.from[folded] as Join;
    const cells = (has: (source: Source) => boolean) =>
      list([
        ...columns.map(({ source, column }, i) => [
          has(source) ? new ColumnRef({ source, nullable: true }, column) : 'null',
          ` as c${i}`,
        ]),
        '1 as one',
      ]);
    const matched = subselect(
      { ...empty, from: [first, ...rest, { ...right, kind: 'left' }] },
      cells(() => true),
    );
    const where = predicate(
      q`not exists (${subselect({ ...empty, from: [first, ...rest], where: right.on }, '1')})`,
      false,
    );
    const unmatched = subselect(
      { ...empty, from: [{ kind: 'cross', source: right.source }], where },
      cells((source) => source === right.source),
    );
    return [this.derived(q`(${matched} union all ${unmatched})`), ' as ', alias];
  }
}
