import { refuse, shown } from '../errors/refuse.js';
import type { QueryWriter } from '../model/query-writer.js';
import { interleave, RawSql, toPiece } from '../model/raw-sql.js';
import { Param } from '../pieces/bound.js';
import { Deferred, list, Piece } from '../pieces/piece.js';
import type { AnyExpr, Expr, Needs, Noted, Parameter, UsesParam } from '../typing/expr.js';
import type { Derived } from '../typing/outputs.js';
import type { Codec, CodecShape } from '../values/codec.js';
import { sharePieces } from './shared-classes.js';

/** SQL text with its values. It can stand as a condition as it is, and as any expression once it has a codec. */
export interface Sql<Uses = never> extends Expr<unknown, 'unknown', Uses> {
  /**
   * Gives the piece a type. What the database returns is checked against it.
   *
   * @example
   * import { codec, sql } from 'sqlgen';
   * db.from('books').select((e) => ({ reversed: sql`reverse(${e.ref('title')})`.as(codec.text) }));
   */
  as<Value, K>(codec: Codec<Value, K>): Expr<Value, K, Uses>;
  /** Makes a SELECT of your own a table for `from` and the joins. */
  asTable<Alias extends string, Columns extends Record<string, Codec>>(
    alias: Alias,
    columns: Columns,
  ): Derived<Alias, CodecShape<Columns>, Uses>;
}

type SqlValue = string | number | bigint | boolean | Date | Uint8Array | null;
type Interpolated = SqlValue | AnyExpr | Parameter<string>;

/** sqlgen cannot see into SQL text, so of all that its parts use, only the params count. */
type ParamsIn<P> =
  P extends Parameter<infer Name> ? UsesParam<Name, SqlValue> : P extends AnyExpr ? Needs<Noted<P['~uses']>> : never;

/** The parts of a name. Those that are given are written as `db.table.column as alias`. */
export interface Identifier {
  readonly db?: string;
  readonly table?: string;
  readonly column?: string;
  readonly alias?: string;
}

export interface SqlTag {
  /**
   * Makes a piece of SQL. Whatever you interpolate is bound as a value or inserted as another piece, never pasted in as
   * text.
   *
   * @example
   * import { sql } from 'sqlgen';
   * await db.run(sql`update ${sql.table('books')} set title = trim(title) where id = ${1}`);
   */
  <const Parts extends readonly Interpolated[]>(
    text: TemplateStringsArray,
    ...parts: Parts
  ): Sql<ParamsIn<Parts[number]>>;
  /** An empty piece. */
  readonly empty: Sql;
  /** The pieces in order, with nothing between them. It is associative. */
  concat<const Pieces extends readonly AnyExpr[]>(...pieces: Pieces): Sql<ParamsIn<Pieces[number]>>;
  /** Values or pieces with a separator between them: a comma, unless another piece is given. */
  join<P extends Interpolated>(parts: readonly P[], separator?: Sql): Sql<ParamsIn<P>>;
  /** A quoted name; several are joined by dots. */
  id(...names: readonly [string, ...string[]] | readonly [Identifier]): Sql;
  /** A table of the schema by the name that queries use, with its prefix and schema. */
  table(name: string): Sql;
  /**
   * SQL that you hold as a string, with a `?` for each value and `??` for a question mark. The string is trusted.
   *
   * @example
   * import { sql } from 'sqlgen';
   * db.from('books').where(sql.text('length(title) > ?', 20));
   */
  text<const Parts extends readonly Interpolated[]>(text: string, ...parts: Parts): Sql<ParamsIn<Parts[number]>>;
}

function quoted(name: unknown): Piece {
  if (typeof name !== 'string' || name === '' || name.includes('\0')) refuse(`${shown(name)} cannot be a name in SQL.`);
  return new Deferred((out: QueryWriter) => out.add(out.context.dialect.quote(name)));
}

const joined = (parts: readonly Piece[], separator: string | Piece) => list(parts, separator) as (string | Piece)[];

function onlyPiece(piece: unknown): Piece {
  return piece instanceof Piece ? piece : refuse(`${shown(piece)} is not a piece. Write SQL with the sql tag.`);
}

/** Strings, quoted names and comments, in which a question mark is only that. */
const tokens = /'[^']*'|"[^"]*"|`[^`]*`|--.*|\/\*[\s\S]*?(?:\*\/|$)|\?\??/g;

function splitAtPlaceholders(text: string): string[] {
  const texts = [''];
  let done = 0;
  for (const { 0: token, index } of text.matchAll(tokens)) {
    if (token[0] !== '?') continue;
    texts[texts.length - 1] += text.slice(done, token === '?' ? index : index + 1);
    if (token === '?') texts.push('');
    done = index + token.length;
  }
  texts[texts.length - 1] += text.slice(done);
  return texts;
}

function createTag(): Record<keyof SqlTag, unknown> {
  sharePieces();
  const tag = (text: TemplateStringsArray, ...parts: unknown[]) =>
    Array.isArray(text) && Array.isArray(text.raw)
      ? interleave(
          text.map((cooked, i) => cooked ?? text.raw[i]),
          parts,
        )
      : refuse('sql is a template tag: write sql`...`. For SQL that you hold as a string, use sql.text.');
  return Object.assign(tag, {
    empty: new RawSql([]),
    concat: (...pieces: unknown[]) => new RawSql(pieces.map(onlyPiece)),
    join: (parts: readonly unknown[], separator?: unknown) =>
      Array.isArray(parts)
        ? new RawSql(joined(Array.from(parts, toPiece), separator === undefined ? ', ' : onlyPiece(separator)))
        : refuse('sql.join takes an array.'),
    id: (...names: unknown[]) => {
      const [first = refuse('sql.id takes a name.')] = names;
      if (typeof first !== 'object' || first === null) return new RawSql(joined(names.map(quoted), '.'));
      const { db, table, column, alias } = first as Identifier;
      const path = [db, table, column].filter((name) => name !== undefined).map(quoted);
      if (path.length === 0) return new RawSql([quoted(alias)]);
      return new RawSql([...joined(path, '.'), ...(alias === undefined ? [] : [' as ', quoted(alias)])]);
    },
    table: (name: string) =>
      new RawSql([new Deferred((out: QueryWriter) => out.add(out.context.catalog.table(name).sql))]),
    text: (text: string, ...parts: unknown[]) =>
      typeof text === 'string' ? interleave(splitAtPlaceholders(text), parts) : refuse('sql.text takes a string.'),
  });
}

/**
 * The template tag for raw SQL. Whatever you interpolate is bound as a value or inserted as another piece, never pasted
 * in as text.
 *
 * @example
 * import { sql } from 'sqlgen';
 * db.from('books').where((e) => sql`length(${e.ref('title')}) > ${20}`);
 */
export const sql = /* @__PURE__ */ createTag() as SqlTag;

/**
 * A value that is given later, to a prepared query. It takes the type of the column that it is compared with or written
 * to.
 *
 * @example
 * import { param } from 'sqlgen';
 * const byId = db.from('books').where('id', '=', param('id')).prepare();
 * const book = await byId.one({ id: 1 });
 */
export function param<const Name extends string>(name: Name): Parameter<Name> {
  return new Param(name) as unknown as Parameter<Name>;
}

/**
 * Escapes the wildcards in a text, so that a `like` pattern matches it literally.
 *
 * @example
 * import { escapeLike } from 'sqlgen';
 * db.from('books').where('title', 'like', `%${escapeLike('100%')}%`);
 */
export function escapeLike(text: string): string {
  return text.replace(/[\\%_]/g, '\\$&');
}
