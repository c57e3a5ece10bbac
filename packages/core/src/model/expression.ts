import type { Conversion } from '../dialects/dialect.js';
import { Piece, type SqlPart } from '../pieces/piece.js';
import type { ValueType } from '../schema/definition.js';
import type { Column } from './catalog.js';
import type { QueryWriter } from './query-writer.js';
import type { Place } from './scope.js';

/** A piece with a type. As an operand it needs no parentheses: one whose body does is `loose`, and adds its own. */
export class Expression extends Piece {
  constructor(
    readonly body: SqlPart,
    readonly type: ValueType,
    readonly nullable: boolean,
    readonly loose = false,
    private readonly name = 'The expression',
  ) {
    super();
  }

  /** So that an expression is also what dialects take as `Typed`. */
  get sql(): SqlPart {
    return this;
  }

  override get inner(): SqlPart {
    return this.body;
  }

  /** What errors call it. */
  get label(): string {
    return this.name;
  }

  write(out: QueryWriter): void {
    if (!out.groupKey(this)) out.add(this.loose ? ['(', this.body, ')'] : this.body);
  }
}

export class ColumnRef extends Expression {
  constructor(
    readonly place: Place,
    readonly column: Column,
    type = column.type,
  ) {
    super('', type, place.nullable || column.nullable);
  }

  override get label(): string {
    return this.column.label;
  }

  override write(out: QueryWriter): void {
    out.column(this);
  }
}

/** The value of a column that is stored in another form, such as a zero date for NULL. */
export class ConvertedRef extends ColumnRef {
  /** The column as it is, which an index holds. */
  readonly stored: ColumnRef;

  constructor(
    place: Place,
    column: Column,
    readonly conversion: Conversion,
  ) {
    super(place, column, conversion.type);
    this.stored = new ColumnRef(place, column);
  }

  override write(out: QueryWriter): void {
    out.add(this.conversion.value(this.stored));
  }
}

/** What the name of a column means in a query. */
export const valueAt = (place: Place, column: Column): ColumnRef =>
  column.conversion ? new ConvertedRef(place, column, column.conversion) : new ColumnRef(place, column);

/** What sorts as an expression does, and can come from an index. A zero date would not tie with a NULL. */
export function sortedAs(key: Expression): Expression {
  if (!(key instanceof ConvertedRef)) return key;
  const isApart = key.conversion.isZero && (key.place.nullable || 'mayBeZero' in key.type);
  return isApart ? key : key.stored;
}

/** An enum or SET that is read for its number, which an aggregate around it would turn into text. */
export class NumberedRef extends ColumnRef {}

export function isSame(a: Expression, b: Expression): boolean {
  if (!(a instanceof ColumnRef && b instanceof ColumnRef)) return a === b;
  const [one, other] = [a.place.source, b.place.source];
  return a.column === b.column && one.root === other.root && one.path === other.path;
}

export interface OutputColumn {
  readonly name: string;
  readonly expression: Expression;
  /** The expression's own, or true once a later outer join may leave its row out. */
  readonly nullable: boolean;
}

/** A query inside another. Written as a piece, it is in parentheses. */
export abstract class Subquery extends Piece {
  abstract get outputs(): readonly OutputColumn[];
  /** Its one output, as a value. */
  abstract scalar(): Expression;
  /** What follows IN or EXISTS. `beside` are the types that its outputs are compared with. */
  abstract rowSet(beside?: readonly ValueType[]): SqlPart;
}
