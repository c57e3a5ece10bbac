import type { Statement } from '@sqlgen/core';

/** A longer text costs the server much memory while it is prepared, and seldom comes again. */
const MAX_TEXT = 65_536;

/** Raw SQL with more values than this holds a list or rows, whose count changes. The builders mark their own. */
const MAX_RAW_VALUES = 100;

/** The prepared statements of one connection. The one that was used longest ago goes first. */
export class StatementCache<Entry> {
  readonly #entries = new Map<string, Entry>();
  readonly #size: number;
  readonly #close: (entry: Entry) => void;
  #newest: Entry | undefined;

  constructor(size = 200, close: (entry: Entry) => void = () => {}) {
    this.#size = size;
    this.#close = close;
  }

  get size(): number {
    return this.#entries.size;
  }

  /** Raw text without values is mostly DDL or a setting, and some of those take effect when they are prepared. */
  keeps({ once, text, action, values }: Statement): boolean {
    return (
      !once &&
      this.#size > 0 &&
      text.length <= MAX_TEXT &&
      (action !== 'raw' || (values.length > 0 && values.length <= MAX_RAW_VALUES))
    );
  }

  get(text: string): Entry | undefined {
    const entry = this.#entries.get(text);
    if (entry !== undefined && entry !== this.#newest) {
      this.#entries.delete(text);
      this.#entries.set(text, entry);
      this.#newest = entry;
    }
    return entry;
  }

  add(text: string, entry: Entry): Entry {
    this.shrink(this.#size - 1);
    this.#entries.set(text, entry);
    this.#newest = entry;
    return entry;
  }

  shrink(size: number): void {
    for (const [text, entry] of this.#entries) {
      if (this.#entries.size <= size) return;
      this.#entries.delete(text);
      this.#close(entry);
    }
  }
}
