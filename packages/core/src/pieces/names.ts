/**
 * What every engine takes as an alias: short, in the basic plane, and not taken for a placeholder by any client.
 * mysql2 drops the connection at a result column called `__proto__`.
 */
const portable = /^(?=.{1,20}$|[ -~]{1,56}$)(?! |__)[^\p{C}\u{10000}-\u{10ffff}?:]+(?<! )$/u;
/** Most names are such, and this is the faster test. */
const plain = /^[a-z]\w{0,55}$/i;

/**
 * Hands out aliases for the SQL. Rows are read by position, so a name that an engine would refuse, cut, or confuse
 * with one that differs only in case can be replaced.
 */
export class Aliases {
  private readonly uses = new Map<string, number>();

  constructor(private readonly fallback: string) {}

  take(wanted: string): string {
    const base = plain.test(wanted) || portable.test(wanted) ? wanted : this.fallback;
    const key = base.toLowerCase();
    let count = this.uses.get(key);
    let name = base;
    if (count !== undefined) {
      while (this.uses.has(name.toLowerCase())) name = `${base}_${++count}`;
      this.reserve(name);
    }
    this.uses.set(key, count ?? 1);
    return name;
  }

  /** Lets a query beside the one that had the name take it again. */
  release(name: string): void {
    this.uses.delete(name.toLowerCase());
  }

  reserve(name: string): void {
    this.uses.set(name.toLowerCase(), 1);
  }
}
