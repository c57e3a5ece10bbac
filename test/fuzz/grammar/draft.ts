/** What the parts of the grammar share while they write one query. */

import type { SnapshotTable } from 'sqlgen/codegen';
import type { Climate, Kind } from '../data/values.js';
import type { Random } from '../random.js';

/** Kinds that can stand in for each other. */
export type Family = Exclude<Kind, 'bigint' | 'float' | 'decimal' | 'enum'> | 'fraction';

const FAMILY_OF: Partial<Record<Kind, Family>> = {
  bigint: 'int',
  float: 'fraction',
  decimal: 'fraction',
  enum: 'text',
};
export const familyOf = (kind: Kind) => FAMILY_OF[kind] ?? (kind as Family);

/** What the grammar knows of a value. Whether it may be NULL is left to the compiler, which is what is being tested. */
export interface Traits {
  readonly kind: Kind;
  /** Its last digits, or its place in an order, may differ between engines. */
  readonly rough?: boolean | undefined;
  /** Whether a float went into it. Beside a decimal, the result is typed as a decimal but computed as a float. */
  readonly hasFloat?: boolean | undefined;
  /** A BIGINT or a datetime that is read, and so compared, as a string. */
  readonly inText?: boolean | undefined;
  /** The only strings that its type admits. */
  readonly labels?: readonly string[] | undefined;
}

export interface Term extends Traits {
  /** TypeScript for a function's operand. */
  readonly code: string;
  /** The reference, if it is no more than that. */
  readonly ref?: string | undefined;
}

export interface Column extends Traits {
  readonly name: string;
  /** Of a stored column, for writes alone. */
  readonly takesNull?: boolean | undefined;
}

export interface Table extends Pick<SnapshotTable, 'name' | 'relations' | 'primaryKey' | 'uniqueKeys' | 'view'> {
  readonly columns: readonly Column[];
  /** Of a derived table: what `from` takes. */
  readonly code?: string;
}

export interface Source {
  /** Empty where the table has no name to be called by. */
  readonly alias: string;
  readonly table: Table;
}

export interface Scope {
  readonly draft: Draft;
  /** The name of the callbacks' parameter. */
  readonly e: string;
  readonly sources: readonly Source[];
  readonly outer?: Scope | undefined;
  /** In a query that aggregates, the columns that may stand outside an aggregate. */
  readonly groupKeys?: readonly Term[] | undefined;
  /** Whether a window may stand here. */
  readonly windows?: boolean;
  /** Whether columns must have their alias, since the name of an output would come first. */
  readonly qualified?: boolean;
}

/** The rules that call each other. They meet here, so that their files need no cycle. */
export interface Rules {
  expression(scope: Scope, family: Family, depth: number): Term;
  /** An expression or an object filter. */
  condition(scope: Scope, depth: number): string;
  /** A query of one column: with at most one row if `single`. */
  subquery(scope: Scope, family: Family, depth: number, single: boolean): Term;
}

/** A filter, taken out of its query. Each part is code. */
export interface Filter {
  /** Queries of the rows that it tests, the most faithful first. One may refer to a table that is not there. */
  readonly bases: readonly string[];
  readonly clause: 'where' | 'having';
  /** What the clause was given. */
  readonly args: string;
  /** A part of it by which it is found in the query. */
  readonly written: string;
  /** The same as a callback that gives an expression. */
  readonly truth: string;
}

export type Mistake =
  | 'unknown table'
  | 'unknown column'
  | 'unknown relation'
  | 'bare column'
  | 'operand of another type'
  | 'value of another type'
  | 'equality with null'
  | 'to-many path as a value'
  | 'misplaced aggregate'
  | 'misplaced window'
  | 'ungrouped column'
  | 'repeated output'
  | 'repeated alias'
  | 'unequal sides'
  | 'wide subquery'
  | 'unselected sort key'
  | 'misplaced include';

export class Draft {
  /** Each place where a mistake could have been made. */
  readonly chances: Mistake[] = [];
  /** The includes whose order is total. */
  readonly sorted = new Set<string>();
  /** Why engines may give different rows, if they may. */
  unsettled: string | undefined;
  hasRoughValues = false;
  /** Common table expressions, once they are defined. */
  readonly ctes: Table[] = [];
  readonly filters: Filter[] = [];
  /** Whether values may be params, and the value of each. */
  usesParams = false;
  readonly params = new Map<string, string>();
  /** Whether an output is selected inside `when`, and so may be undefined. */
  hasOptionalOutputs = false;
  /** The outputs that the result is sorted by, where they leave ties. */
  leading: readonly string[] = [];
  private names = 0;

  constructor(
    readonly random: Random,
    readonly tables: readonly Table[],
    readonly climate: Climate,
    readonly rules: Rules,
    private readonly mistakeAt = -1,
  ) {}

  /** Whether to make this mistake here. It draws nothing, so a mutant is its original up to that place. */
  errs(mistake: Mistake): boolean {
    return this.chances.push(mistake) - 1 === this.mistakeAt;
  }

  name(prefix: string): string {
    return `${prefix}${++this.names}`;
  }

  /** A value, or at times a param in its place. */
  bound(value: string): string {
    if (!this.usesParams || this.random.chance(0.4)) return value;
    const name = this.name('p');
    this.params.set(name, value);
    return `param('${name}')`;
  }

  table(name: string): Table {
    return this.tables.find((table) => table.name === name) as Table;
  }

  rough(term: Term): Term {
    this.hasRoughValues = true;
    return { ...term, rough: true };
  }

  /** For a place where a small difference becomes a large one, such as a comparison or a key. */
  firm<T extends Traits>(make: () => T): T {
    let term = make();
    for (let tries = 0; term.rough && tries < 2; tries++) term = make();
    if (term.rough) this.unsettled ??= 'rounding or collation';
    return term;
  }
}

const WIDEST_FIRST: readonly Kind[] = ['decimal', 'float', 'bigint', 'text'];

/** The traits of a value that may be any of these. */
export function merged(terms: readonly Traits[]): Traits {
  const kinds = terms.map(({ kind }) => kind);
  const kind = WIDEST_FIRST.find((each) => kinds.includes(each)) ?? (kinds[0] as Kind);
  return {
    kind,
    inText: terms.some((each) => each.kind === kind && each.inText),
    hasFloat: terms.some((each) => each.kind === 'float' || each.hasFloat),
    rough: terms.some(({ rough }) => rough),
    labels: terms.every(({ labels }) => labels) ? terms.flatMap(({ labels }) => labels ?? []) : undefined,
  };
}
