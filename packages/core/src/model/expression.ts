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
    return 'The expression';
  }

  write(out: QueryWriter): void {
    if (!out.groupKey(this)) out.add(this.loose ? ['(', this.body, ')'] : this.body);
  }
}

export class ColumnRef extends Expression {
  constructor(
    readonly place: Place,
    readonly column: Column,
  ) {
    super('', column.type, place.nullable || column.nullable);
  }

  override get label(): string {
    return this.column.label;
  }

  override write(out: QueryWriter): void {
    out.column(this);
  }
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
