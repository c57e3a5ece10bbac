import { refuse } from '../errors/refuse.js';
import type { Column } from '../model/catalog.js';
import { notNullUniqueKeys } from '../model/catalog.js';
import { type ColumnRef, NumberedRef } from '../model/expression.js';
import type { Owner, Place, Source } from '../model/scope.js';
import { isOwnedBy } from '../model/scope.js';
import { type SqlPart, Written } from '../pieces/piece.js';
import { type Clause, Grouping } from './grouping.js';
import type { StatementWriter } from './statement-writer.js';
import type { Fold } from './workarounds/full-join.js';
import { keyInHaving } from './workarounds/having-key.js';
import { MAX_JOINED } from './workarounds/table-limit.js';

/** A table in FROM, under the alias that the SQL gives it. */
export interface Aliased {
  readonly source: Source;
  readonly alias: string;
}

/** One SELECT, UPDATE or DELETE while it is written: its aliases, and the paths that its clauses have asked for. */
export class Frame {
  readonly grouping: Grouping;
  /** For each table, its alias and the ends of its paths, parents first. */
  readonly tables = new Map<Source, { readonly alias: string; paths: Map<string, Aliased> | undefined }>();
  fold: Fold | undefined;
  /** In an upsert: the row that was to be inserted. */
  incoming: Source | undefined;
  /** Columns that a grouped primary key admits, where the engine wants them in GROUP BY too. */
  readonly dependents: string[] = [];
  /** Whether the engine sees that a table's columns depend on its grouped primary key. */
  knowsKeys: boolean;
  /** For a write: whether it follows a path, and which of its target's columns it has read. */
  readonly seen = { path: false, columns: [] as Column[] };
  /** The ends of paths that FROM has reached, which later ON clauses can refer to. */
  readonly joined: (Aliased | undefined)[] = [];
  private readonly taken: string[] = [];
  /** Whether FROM is closed to more joins. */
  private closed = false;

  constructor(
    readonly out: StatementWriter,
    readonly parent: Frame | undefined,
    private readonly owner: Owner | undefined,
    /** Reads the end of a path with a subquery, where it cannot be joined. */
    private readonly lookUp: (ref: ColumnRef) => SqlPart,
  ) {
    this.grouping = new Grouping(out);
    this.knowsKeys = out.context.dialect.groupsByKey;
  }

  takeAlias(wanted: string): string {
    const name = this.out.aliases.take(wanted);
    this.taken.push(name);
    return this.out.context.dialect.quote(name);
  }

  add(source: Source, alias = this.takeAlias(source.alias)): void {
    this.tables.set(source, { alias, paths: undefined });
  }

  /** From here on, paths are subqueries. */
  close(): void {
    this.closed = true;
  }

  release(): void {
    for (const name of this.taken) this.out.aliases.release(name);
  }

  /** Writes one of its clauses. */
  write(clause: Clause, part: SqlPart): SqlPart {
    if (typeof part === 'string') return part;
    this.grouping.clause = clause;
    return new Written(this.out.within(this, part));
  }

  frameOf(place: Place): Frame | undefined {
    const isHere = this.tables.has(place.source.root) && isOwnedBy(place.owner, this.owner);
    if (this.grouping.aggregating) this.grouping.aggregating[isHere ? 'own' : 'outer'] = true;
    return isHere ? this : this.parent?.frameOf(place);
  }

  aliasOf(source: Source): string {
    const table = this.tables.get(source.root) ?? refuse(`${source.alias} is not a table of this query.`);
    if (!source.via) return table.alias;
    table.paths ??= new Map();
    const { paths } = table;
    let aliased = paths.get(source.path);
    if (!aliased) {
      this.aliasOf(source.via.parent);
      aliased = { source, alias: this.takeAlias(source.alias) };
      paths.set(source.path, aliased);
    }
    return aliased.alias;
  }

  columnSql(source: Source, column: Column): string {
    const { fold } = this;
    if (source === this.incoming) {
      const { incoming, duplicates } = this.out.context.dialect.writing;
      // In a subquery, VALUES() is an error or means that query's own column.
      if (duplicates && this.out.frame !== this)
        refuse(
          `This engine cannot use incoming.${column.name} in a subquery or path. Look the value up in the given row.`,
        );
      return incoming(column.sql);
    }
    if (!fold?.sources.has(source)) return `${this.aliasOf(source)}.${column.sql}`;
    const at = fold.columns.findIndex((each) => each.source === source && each.column === column);
    return `${fold.alias}.c${at < 0 ? fold.columns.push({ source, column }) - 1 : at}`;
  }

  /** Whether FROM can take the joins that a path still lacks. */
  private hasRoomFor(source: Source): boolean {
    const paths = this.tables.get(source.root)?.paths;
    let missing = 0;
    for (let each = source; each.via && !paths?.has(each.path); each = each.via.parent) missing++;
    return missing === 0 || this.taken.length + missing <= MAX_JOINED[this.out.context.dialect.name];
  }

  /** A column as the clause being written must spell it. */
  refer(ref: ColumnRef): SqlPart {
    const { out, grouping } = this;
    const { column, place } = ref;
    const { source } = place;
    if (this.closed && source.via && !this.joined.includes(this.tables.get(source.root)?.paths?.get(source.path))) {
      this.seen.path = true;
      return this.lookUp(ref);
    }
    if (source.via && !this.hasRoomFor(source)) return this.lookUp(ref);
    if (this.closed && source !== this.incoming) this.seen.columns.push(column);
    const sql = this.columnSql(source, column);
    if (!grouping.isPerGroup) return sql;
    const { dialect } = out.context;
    const asKey = dialect.comparable({ sql, type: column.type });
    const inHaving = grouping.clause === 'HAVING' && !(ref instanceof NumberedRef);
    const keys = grouping.columns;
    // The key is the converted column, which MySQL would not know again.
    if (keys?.has(sql) && column.conversion) return dialect.groupedValue(sql);
    if (keys?.has(sql))
      return inHaving ? keyInHaving(dialect, asKey, source.table, keys.size + this.dependents.length) : asKey;
    const { table } = source;
    const isGrouped = (key: readonly Column[]) =>
      key.length > 0 && key.every((each) => keys?.has(this.columnSql(source, each)));
    const byPrimaryKey = isGrouped(table.primaryKey);
    const isAdmitted = byPrimaryKey || notNullUniqueKeys(table).some(isGrouped);
    if (!isAdmitted) grouping.noteUngrouped(ref);
    if (!isAdmitted || (byPrimaryKey && this.knowsKeys)) return sql;
    if (inHaving && !dialect.groupsByKey) return dialect.groupedValue(asKey);
    const dependent = out.capture(asKey).join('');
    if (!this.dependents.includes(dependent)) this.dependents.push(dependent);
    return asKey;
  }
}
