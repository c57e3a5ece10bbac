/** The FROM clause: joins, the paths that other clauses asked for, and the filters of hooks. */

import type { Dialect } from '../dialects/dialect.js';
import { readFilter } from '../model/before-hooks.js';
import { isStored } from '../model/catalog.js';
import { ColumnRef, type Expression } from '../model/expression.js';
import { and, bare } from '../model/junction.js';
import { link } from '../model/link.js';
import { isAlwaysThere } from '../model/presence.js';
import { Source } from '../model/scope.js';
import { type IndexHint, type Join, type SelectState, stateOf } from '../model/state.js';
import { selectSql } from '../model/subselect.js';
import { list, q, type SqlPart, Written } from '../pieces/piece.js';
import type { Frame } from './frame.js';
import { needsSecondTest, testedForEachRow } from './workarounds/correlated-on.js';
import { cellsOf, emulatedFullJoin, lastEmulated } from './workarounds/full-join.js';
import { copyOf } from './workarounds/target-copy.js';

const keywords = {
  inner: ' join ',
  left: ' left join ',
  right: ' right join ',
  full: ' full join ',
  cross: ' cross join ',
};

/** The server refuses USE beside FORCE, which is the stronger of the two. */
function hintsOn({ quote }: Dialect, all: readonly IndexHint[], source: Source): string {
  const hints = all.filter((hint) => hint.source === source);
  const use = hints.some(({ kind }) => kind === 'force') ? 'force' : 'use';
  return hints.map(({ kind, index }) => ` ${kind === 'ignore' ? kind : use} index (${quote(index)})`).join('');
}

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
    /** The query that picks the rows, where all its tables are to stand in a derived table with it. */
    private readonly slice?: SelectState,
  ) {
    const { from } = state;
    this.folded = slice ? from.length - 1 : lastEmulated(state);
    this.keepsRight = from.some(({ kind }) => kind === 'right' || kind === 'full');
    if (this.folded >= 0) {
      const sources = new Set(from.slice(0, this.folded + 1).map((join) => join.source));
      frame.fold = { alias: frame.takeAlias('joined'), sources, columns: [] };
    }
    for (const { source } of from) frame.add(source, frame.fold?.sources.has(source) ? '' : undefined);
    if (this.keepsRight || frame.out.target) frame.knowsKeys = false;
  }

  /** Comes after the other clauses, which ask for the paths. */
  write(): SqlPart {
    const { frame, state, folded } = this;
    frame.close();
    const parts = state.from.map((join, i) => [i > folded ? this.join(join, i === 0) : '', this.paths(join.source)]);
    const { fold } = frame;
    if (!fold) return parts;
    const rows = this.slice ? q`(${selectSql(this.slice, cellsOf(fold))})` : emulatedFullJoin(state, folded, fold);
    return [this.derived(rows), ' as ', fold.alias, parts];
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
    const testsAgain = !!frame.parent && needsSecondTest(this.state, join, this.keepsRight);
    let test: SqlPart = frame.write('ON', bare(on));
    if (testsAgain)
      test = q`(${test}) and ${frame.write('ON', testedForEachRow(this.state, join, on, frame.takeAlias('one')))}`;
    return [keywords[kind === 'cross' ? 'inner' : kind], table, ' on ', test];
  }

  private table({ source, lateral }: Pick<Join, 'source' | 'lateral'>, filter?: Expression): SqlPart {
    const { frame, state } = this;
    const { out } = frame;
    const { table } = source;
    const { dialect } = state.scope.context;
    const alias = frame.aliasOf(source);
    // Another database object, or `withSchema`, may name the same table, and any view may read it.
    const target = out.target?.table.definition === table.definition || table.definition?.view ? out.target : undefined;
    if (lateral) return ['lateral ', frame.write('ON', table.sql), ' as ', alias];
    if (isStored(table) && !filter && !target) {
      const named = table.sql === alias ? alias : `${table.sql} as ${alias}`;
      return state.hints ? named + hintsOn(dialect, state.hints, source) : named;
    }
    let { sql } = table;
    if (filter || target) {
      // Inside its copy, the end of a path is a table of its own.
      const own = source.via ? new Source(table, source.alias) : source;
      const columns = [...table.columns.values()].map(
        (column) => new ColumnRef({ source: own, nullable: false }, column),
      );
      const inner = {
        ...stateOf(state.scope),
        from: [{ kind: 'cross', source: own, hooked: true }] as const,
        where: filter,
        hints: state.hints,
      };
      const select = selectSql(inner, { list: list(columns) });
      sql = target ? copyOf(dialect, select) : q`(${select})`;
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

  /** Only an inner join lets the engine start from the index of the parent that the query sorts by. */
  private leadsOrder(source: Source): boolean {
    const { order, scope, lock } = this.state;
    const first = order[0]?.expression;
    if (lock || this.keepsRight || !(first instanceof ColumnRef)) return false;
    const end = first.place.source;
    return (
      end.root === source.root &&
      `${end.path}.`.startsWith(`${source.path}.`) &&
      isAlwaysThere(scope, end, this.frame.out.context)
    );
  }

  private paths(root: Source): SqlPart {
    const { frame, state } = this;
    const reached = frame.tables.get(root)?.paths;
    if (!reached) return '';
    return Array.from(reached.values(), (aliased) => {
      const { source } = aliased;
      if (!source.via) return '';
      frame.joined.push(aliased);
      const on = link(state.scope, { source: source.via.parent, nullable: true }, source.via.relation, source);
      const filter = readFilter(frame.out, state.scope.context, source);
      return [
        keywords[this.leadsOrder(source) ? 'inner' : 'left'],
        this.table({ source }),
        ' on ',
        frame.write('ON', bare(and([on, filter]))),
      ];
    });
  }
}
