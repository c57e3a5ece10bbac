import type { Action, Statement } from '../execution/executor.js';
import { Assembly } from '../pieces/assembly.js';
import type { Params } from '../pieces/bound.js';
import type { SqlPart } from '../pieces/piece.js';
import type { StatementWriter } from './statement-writer.js';

/** A statement with more values than this is unlikely to come again with as many. */
const MAX_KEPT_VALUES = 2000;

export interface SqlOptions {
  /** Writes `:name` placeholders, and gives the values as an object. */
  readonly named?: boolean;
}

/** A statement's text, and where each of its values comes from. */
export class Plan {
  private readonly assembly: Assembly;
  private readonly shownText: string | undefined;
  private readonly readOnly: boolean;
  /** The hooks under which it holds for later runs; none if it holds for this run only. */
  readonly version: unknown;
  readonly aggregates: boolean;
  readonly hasWindows: boolean;
  exactIntegers = false;

  constructor(
    out: StatementWriter,
    part: SqlPart,
    private readonly action: Action | 'raw',
    readonly table?: string,
    named?: boolean,
  ) {
    out.add(part);
    this.assembly = new Assembly(out.context.dialect, out.chunks, named);
    this.shownText = this.assembly.shownText;
    this.readOnly = action === 'select' && !out.locks;
    this.aggregates = !!out.grouping?.aggregated;
    this.hasWindows = !!out.grouping?.windowed;
    this.version = out.reusable ? out.context.hooks.version : undefined;
  }

  private values(args: readonly unknown[], params: Params | undefined): unknown[] {
    const values = this.assembly.values.slice();
    for (const { at, get } of this.assembly.late) values[at] = get(args, params);
    return values;
  }

  toSql(args: readonly unknown[], params: Params | undefined): { text: string; values: unknown } {
    const { text, names } = this.assembly;
    const values = this.values(args, params);
    return { text, values: names ? Object.fromEntries(names.map((name, i) => [name, values[i]])) : values };
  }

  statement(args: readonly unknown[], params: Params | undefined): Statement {
    const { action, table, readOnly, exactIntegers, shownText } = this;
    const values = this.values(args, params);
    const once = shownText !== undefined || values.length > MAX_KEPT_VALUES;
    return { text: this.assembly.text, values, action, table, readOnly, exactIntegers, once, shownText };
  }
}
