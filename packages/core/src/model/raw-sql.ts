import { ValueError } from '../errors/errors.js';
import { refuse } from '../errors/refuse.js';
import { Param, Value } from '../pieces/bound.js';
import { Deferred, holds, Piece, type SqlPart } from '../pieces/piece.js';
import type { Writer } from '../pieces/writer.js';
import type { ValueType } from '../schema/definition.js';
import { type Codec, codecOf, codecsOf } from '../values/codec.js';
import { isDate } from '../values/realms.js';
import { typeOfValue, UNKNOWN } from '../values/value-types.js';
import { DerivedTable, derivedTable } from './derived.js';
import { Expression } from './expression.js';
import type { QueryWriter } from './query-writer.js';

/** The user's own SQL: text and other pieces, in order. */
export class RawSql extends Piece {
  constructor(private readonly parts: readonly (string | Piece)[]) {
    super();
  }

  /** A loop, since folding a long list with `concat` nests as deep as the list is long. */
  write(out: Writer): void {
    out.isBuilt = false;
    const pending: (string | Piece)[] = [this];
    for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
      if (part instanceof RawSql)
        for (let i = part.parts.length; i-- > 0; ) pending.push(part.parts[i] as string | Piece);
      else out.add(part);
    }
  }

  override get inner(): SqlPart {
    return this.parts;
  }

  /** In parentheses that a line comment at its end cannot swallow. */
  private enclosed(): Piece {
    return new Deferred((out: QueryWriter) => {
      const chunks = out.unchecked(this);
      const mayEndInComment = chunks.some((chunk) => typeof chunk === 'string' && /--|#/.test(chunk));
      out.chunks.push('(', chunks, mayEndInComment ? '\n)' : ')');
    }, this);
  }

  typed(type: ValueType, nullable: boolean): Expression {
    return new Expression(this.enclosed(), type, nullable);
  }

  as(codec: Codec): Expression {
    const { type, nullable } = codecOf(codec);
    return this.typed(type, nullable);
  }

  asTable(alias: string, columns: Readonly<Record<string, Codec>>): DerivedTable {
    const outputs = codecsOf(columns);
    return new DerivedTable(alias, ({ dialect }) =>
      derivedTable(
        alias,
        outputs,
        this.enclosed(),
        outputs.map(({ name }) => dialect.quote(name)),
      ),
    );
  }
}

export function encodeUntyped({ context }: Pick<QueryWriter, 'context'>, value: unknown): unknown {
  const type = typeOfValue(value);
  if (type === UNKNOWN) return null;
  if (type) return context.codecs.encoder(type, 'A value in an sql piece')(value);
  throw new ValueError(
    'An sql piece takes strings, numbers, bigints, booleans, Dates, Uint8Arrays, null and pieces. Use sql.join for a list, and JSON.stringify for JSON.',
  );
}

/** What is interpolated is a piece or a value, and never text. */
export function toPiece(part: unknown): Piece {
  if (part instanceof Piece) return part;
  if (part instanceof Param)
    return new Deferred((out: QueryWriter) => out.add(part.bind((value) => encodeUntyped(out, value))));
  // A Date is copied, since the piece must not change with it.
  const value = isDate(part) ? new Date(part) : part;
  let bound: [QueryWriter, Value] | undefined;
  return new Deferred((out: QueryWriter) => {
    if (bound?.[0] !== out) bound = [out, new Value(encodeUntyped(out, value))];
    out.add(bound[1]);
  });
}

export function interleave(texts: readonly string[], values: readonly unknown[]): RawSql {
  if (texts.length !== values.length + 1) {
    refuse(`This SQL has ${texts.length - 1} placeholders and was given ${values.length} values.`);
  }
  return new RawSql(texts.flatMap((text, i) => (i < values.length ? [text, toPiece(values[i])] : [text])));
}

export const holdsRawSql = (part: SqlPart): boolean => holds(part, RawSql);
