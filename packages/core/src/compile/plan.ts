import type { Action, Statement } from '../execution/executor.js';
import type { Context } from '../model/context.js';
import { type ExpectedResult, recorder } from '../model/recorder.js';
import { Assembly } from '../pieces/assembly.js';
import type { Params } from '../pieces/bound.js';
import type { SqlPart } from '../pieces/piece.js';
import type { Writer } from '../pieces/writer.js';
import type { StatementWriter } from './statement-writer.js';

/** A statement with more values than this is unlikely to come again with as many. */
const MAX_KEPT_VALUES = 2000;

/** A statement's text, and where each of its values comes from. */
export class Plan {
  private readonly context: Context;
  private readonly assembly: Assembly;
  private readonly shownText: string | undefined;
  private readonly readOnly: boolean;
  private readonly target: Statement['target'];
  /** The hooks under which it holds for later runs; none if it holds for this run only. */
  readonly version: unknown;
  private readonly variants: Writer['variants'];
  private readonly once: boolean;
  private readonly isBuilt: boolean;
  /** Whether it has a CTE that writes, and so must be sent only once. */
  readonly writes: boolean;
  exactIntegers = false;

  constructor(
    out: StatementWriter,
    part: SqlPart,
    private readonly action: Action | 'raw',
    readonly table?: string,
  ) {
    out.add(part);
    this.context = out.context;
    this.assembly = new Assembly(out.context.dialect, out.chunks, out.inputs.toSql?.named);
    this.shownText = this.assembly.shownText;
    this.writes = !!out.writes;
    if (action === 'select') this.action = out.writes ?? action;
    this.readOnly = this.action === 'select' && !out.locks;
    this.target =
      table && action !== 'select' && action !== 'raw' ? out.context.catalog.table(table).target : undefined;
    this.version = out.reusable ? out.context.hooks.version : undefined;
    this.variants = out.variants;
    this.isBuilt = out.isBuilt;
    this.once = out.once || this.shownText !== undefined || this.assembly.values.length > MAX_KEPT_VALUES;
  }

  /** Its text, with no value in it. */
  get shown(): string {
    return this.shownText ?? this.assembly.text;
  }

  get textLength(): number {
    return this.assembly.text.length;
  }

  /** Whether it is also the plan for these hooks and values. */
  holds(version: unknown, args: readonly unknown[], params: Params | undefined): boolean {
    if (this.version !== version) return false;
    for (const [get, variant] of this.variants) if (get(args, params) !== variant) return false;
    return true;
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

  /** `results` are what the codecs of a raw statement expect. */
  statement(args: readonly unknown[], params: Params | undefined, results?: readonly ExpectedResult[]): Statement {
    const { action, table, target, readOnly, isBuilt, exactIntegers, once, shownText } = this;
    const values = this.values(args, params);
    recorder?.statement(this.context, this.shown, isBuilt, results);
    return {
      text: this.assembly.text,
      values,
      action,
      table,
      target,
      readOnly,
      isBuilt,
      exactIntegers,
      once,
      shownText,
    };
  }
}
