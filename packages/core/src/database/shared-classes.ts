import { shareClasses } from '../errors/copies.js';
import { DerivedTable } from '../model/derived.js';
import { Expression } from '../model/expression.js';
import { RawSql } from '../model/raw-sql.js';
import { BoundValue, LateValue, Value } from '../pieces/bound.js';
import { Piece } from '../pieces/piece.js';

/** What `sql` makes, and what can be interpolated. */
export const sharePieces = (): void =>
  shareClasses({ Piece, RawSql, Expression, DerivedTable, BoundValue, Value, LateValue });
