import { QueryBuildError } from '../errors/errors.js';
import type { Bound, Late } from './bound.js';

export type Chunk = string | Bound | Chunk[];

/** How an engine takes bound values. */
export interface Placeholders {
  readonly name: string;
  /** `$1` rather than `?`. */
  readonly numbered: boolean;
  /** The most values that one statement can bind. */
  readonly maxValues: number;
}

/** Joins what the walk wrote. This is the one place where placeholders get their numbers. */
export class Assembly {
  text = '';
  readonly values: unknown[] = [];
  readonly late: { readonly at: number; readonly get: Late }[] = [];
  /** With named placeholders, the name of each value. */
  readonly names: string[] | undefined;
  private readonly hidden: [from: number, to: number][] = [];
  /** PostgreSQL takes two expressions for the same only if their placeholders are, so a value keeps its number. */
  private placed: Map<Bound, string> | undefined;

  constructor(
    readonly dialect: Placeholders,
    chunks: Chunk[],
    named = false,
  ) {
    this.names = named ? [] : undefined;
    this.add(chunks);
    if (this.values.length > dialect.maxValues) {
      throw new QueryBuildError(
        `This statement has ${this.values.length} values, and ${dialect.name} takes ${dialect.maxValues}. Split it.`,
      );
    }
  }

  private add(chunks: Chunk[]): void {
    for (let i = 0; i < chunks.length; i++) {
      const chunk = chunks[i] as Chunk;
      if (typeof chunk === 'string') this.text += chunk;
      else if (Array.isArray(chunk)) this.add(chunk);
      else chunk.assemble(this);
    }
  }

  bind(source: Bound | undefined, value: unknown, get?: Late, name?: string): void {
    let placeholder = source && this.placed?.get(source);
    if (!placeholder) {
      if (get) this.late.push({ at: this.values.length, get });
      const number = this.values.push(value);
      placeholder = this.names ? this.name(name, number) : this.dialect.numbered ? `$${number}` : '?';
      if (source && this.dialect.numbered) {
        this.placed ??= new Map();
        this.placed.set(source, placeholder);
      }
    }
    this.text += placeholder;
  }

  /** The rows of a VALUES list, all of one length. */
  bindRows(rows: readonly (readonly unknown[])[]): void {
    const { values } = this;
    const same = !this.names && !this.dialect.numbered && `(${'?, '.repeat((rows[0]?.length ?? 1) - 1)}?)`;
    if (same) this.text += same + `, ${same}`.repeat(rows.length - 1);
    let at = values.length;
    if (same) values.length += rows.length * (rows[0]?.length ?? 0);
    for (const row of rows) {
      for (let i = 0; i < row.length; i++) {
        if (same) values[at++] = row[i];
        else {
          this.text += i > 0 ? ', ' : row === rows[0] ? '(' : '), (';
          this.bind(undefined, row[i]);
        }
      }
    }
    if (!same) this.text += ')';
  }

  private name(wanted: string | undefined, number: number): string {
    const usable = wanted && /^(?!p\d+$)[A-Za-z]\w*$/.test(wanted) && !this.names?.includes(wanted);
    const name = usable ? wanted : `p${number}`;
    this.names?.push(name);
    return `:${name}`;
  }

  hide(text: string): void {
    this.hidden.push([this.text.length, this.text.length + text.length]);
    this.text += text;
  }

  /** The text less its literal values, if it has any. */
  get shownText(): string | undefined {
    if (this.hidden.length === 0) return undefined;
    return this.hidden.reduceRight((text, [from, to]) => `${text.slice(0, from)}...${text.slice(to)}`, this.text);
  }
}
