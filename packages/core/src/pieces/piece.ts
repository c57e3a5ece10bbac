import type { Chunk } from './assembly.js';
import type { Writer } from './writer.js';

/** SQL text with its values. Nothing that arrives as data, such as a request body, can be one. */
export abstract class Piece {
  abstract write(out: Writer): void;

  /** What it is made of, for questions that are answered without writing it. */
  get inner(): SqlPart {
    return '';
  }
}

/** What sqlgen's own code composes. A string here is SQL, so a user's text never becomes a part unquoted. */
export type SqlPart = string | Piece | readonly SqlPart[];

/** The tag for sqlgen's own SQL. Unlike the public `sql`, it takes parts and no values. */
export function q(strings: readonly string[], ...parts: SqlPart[]): SqlPart[] {
  const joined: SqlPart[] = [strings[0] as string];
  for (let i = 0; i < parts.length; i++) joined.push(parts[i] as SqlPart, strings[i + 1] as string);
  return joined;
}

export function list(items: readonly SqlPart[], separator: SqlPart = ', '): SqlPart[] {
  const joined: SqlPart[] = [];
  for (const item of items) {
    if (joined.length > 0) joined.push(separator);
    joined.push(item);
  }
  return joined;
}

export const call = (name: string, ...args: SqlPart[]): SqlPart => [name, '(', list(args), ')'];

/** A piece whose text depends on where it is written: on the dialect, the aliases in use or the hooks. */
export class Deferred<Out extends Writer> extends Piece {
  constructor(
    readonly write: (out: Out) => void,
    private readonly holds: SqlPart = '',
  ) {
    super();
  }

  override get inner(): SqlPart {
    return this.holds;
  }
}

/** What the walk has written aside, as a piece again. */
export class Written extends Piece {
  constructor(private readonly chunks: Chunk[]) {
    super();
  }
  write(out: Writer): void {
    out.chunks.push(this.chunks);
  }
}

/** Calls `enter` once for each piece in `part`, and goes on into those for which it gives true. */
export function visit(part: SqlPart, enter: (piece: Piece) => boolean): void {
  const seen = new Set<Piece>();
  const pending = [part];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (typeof next === 'string') continue;
    if (!(next instanceof Piece)) for (const each of next) pending.push(each);
    else if (seen.size < seen.add(next).size && enter(next)) pending.push(next.inner);
  }
}

/** Marks a statement of several rows. Each count of rows is another text, which a server should not keep prepared. */
export const ONCE: Piece = /* @__PURE__ */ new Deferred((out) => {
  out.once = true;
});

/** Whether a piece of this class is anywhere in `part`, its subqueries included. */
export function holds(part: SqlPart, Class: abstract new (...args: never[]) => Piece): boolean {
  let found = false;
  visit(part, (piece) => {
    found ||= piece instanceof Class;
    return !found;
  });
  return found;
}
