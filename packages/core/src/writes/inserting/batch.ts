/** The rows of one INSERT. */

import type { StoredColumn, StoredTable } from '../../model/catalog.js';
import type { Context } from '../../model/context.js';
import { Literal } from '../../model/operands.js';
import { Param, PlainRows, Value } from '../../pieces/bound.js';
import { Deferred, list, ONCE, Piece, q, type SqlPart } from '../../pieces/piece.js';
import type { Encode } from '../../values/encode.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { clockColumns, currentValue } from '../clock-defaults.js';
import { anyColumn, bytesOf, cellSql, checkRequired, stored, takesBareValue, writableColumn } from '../columns.js';
import { DEFAULT } from '../default-value.js';
import { Lookup } from '../lookup.js';

/** What an expression is taken to add to a statement, in values and in bytes. */
const [EXPRESSION_VALUES, EXPRESSION_BYTES] = [16, 1024];
/** What any cell takes beside its text or bytes. */
const CELL_BYTES = 24;

/** More rows than this go as arrays, where the engine takes them. */
const MAX_LISTED = 100;

/** Inside `for in`, V8 knows this one's answer without a lookup, and not that of `Object.hasOwn`. */
const isOwn = Object.prototype.hasOwnProperty;

interface BatchColumn {
  readonly name: string;
  readonly column: StoredColumn;
  readonly at: number;
  readonly encode: Encode;
  /** Whether its placeholder needs no function around it. */
  readonly isPlain: boolean;
}

/** An encoded value, a piece, or `undefined` for the column's default. */
type Cells = unknown[];

export class Batch {
  readonly fields: BatchColumn[] = [];
  readonly rows: Cells[] = [];
  private values = 0;
  private bytes = 0;
  private readonly byName = new Map<string, BatchColumn>();
  /** Whether every row so far is plain values for every column. */
  private isPlain = true;
  /** The defaults that sqlgen fills in. */
  private readonly times: (readonly [name: string, value: unknown])[];

  constructor(
    private readonly context: Context,
    private readonly table: StoredTable,
  ) {
    this.times = clockColumns(context, table, 'defaultsToNow').map((column) => [
      column.name,
      currentValue(context, column),
    ]);
  }

  private fieldOf(name: string): BatchColumn {
    let field = this.byName.get(name);
    if (!field) {
      const column = writableColumn(this.table, name);
      const { codecs } = this.context;
      const isPlain = takesBareValue(this.context, column);
      field = { name, column, at: this.fields.length, encode: codecs.storer(column), isPlain };
      this.isPlain &&= this.rows.length === 0;
      this.fields.push(field);
      this.byName.set(name, field);
    }
    return field;
  }

  /** Rows mostly have the same keys in the same order, so the next field is tried before the map. */
  add(given: PlainRow): void {
    let row = given;
    for (const [name, value] of this.times)
      if (row[name] === undefined || row[name] === DEFAULT) row = { ...row, [name]: value };
    const { fields, context } = this;
    const cells: Cells = new Array(fields.length);
    let count = 0;
    let bytes = 0;
    for (const name in row) {
      const value = row[name];
      if (value === undefined || value === DEFAULT || !isOwn.call(row, name)) continue;
      const next = fields[count++];
      const field = next !== undefined && next.name === name ? next : this.fieldOf(name);
      let cell: unknown;
      if (typeof value !== 'object' && field.isPlain) cell = field.encode(value);
      else if (field.isPlain && !(value instanceof Piece || value instanceof Param || value instanceof Lookup)) {
        cell = stored(context, field.column, value);
      } else {
        const sql = cellSql(context, field.column, value);
        cell = new Deferred((out) => out.add(sql));
        this.isPlain = false;
        this.values += EXPRESSION_VALUES;
        bytes += EXPRESSION_BYTES + bytesOf(value instanceof Literal ? value.value : value);
      }
      bytes += bytesOf(cell);
      cells[field.at] = cell;
    }
    if (count < fields.length) this.isPlain = false;
    if (!this.isPlain || this.rows.length === 0)
      checkRequired(this.table, ({ name }) => this.cellOf(cells, name) !== undefined);
    this.rows.push(cells);
    this.values += count || 1;
    this.bytes += bytes;
  }

  /** Adds a row unless that would make too many bytes or values. */
  tryAdd(row: PlainRow, maxBytes: number, maxValues: number): boolean {
    const { fields, rows } = this;
    const { length } = fields;
    this.add(row);
    if (this.values <= maxValues && this.bytes + CELL_BYTES * rows.length * fields.length <= maxBytes) return true;
    rows.pop();
    fields.length = length;
    return false;
  }

  private cellOf(cells: Cells, name: string): unknown {
    const field = this.byName.get(name);
    return field && cells[field.at];
  }

  /** The column list and VALUES. Its only row can have a condition instead. `isSent` says that nobody reads the text. */
  sql(onlyIf?: SqlPart, isSent = false): SqlPart {
    const { rows, context } = this;
    const { defaultOf, givenRows, bindsArrays } = context.dialect.writing;
    // Unlike DEFAULT VALUES, naming some column works on every engine, for many rows, and ahead of ON CONFLICT.
    const fields = this.fields.length > 0 ? this.fields : [{ at: 0, column: anyColumn(this.table) }];
    let names = '';
    for (const { column } of fields) names += names ? `, ${column.sql}` : column.sql;
    const head = rows.length > 1 ? [` (${names}) `, ONCE] : ` (${names}) `;
    if (this.isPlain && fields === this.fields && !onlyIf) {
      // Arrays name their types. A user's own type takes rights that VALUES does not need, and a definition
      // written by hand, which lists no indexes, may not spell a type as the catalog does.
      const asArrays = isSent && bindsArrays && rows.length > MAX_LISTED && this.table.definition.indexes;
      const types = asArrays ? this.fields.map(({ column }) => column.type) : undefined;
      if (types?.every(({ nativeSchema, element }) => !nativeSchema && !element))
        return q`${head}select * from ${givenRows(types, rows, 0)} as given`;
      return [head, 'values ', new PlainRows(rows)];
    }
    const lists = rows.map((cells) =>
      list(
        fields.map(({ at, column }) => {
          const cell = cells[at];
          return cell === undefined
            ? defaultOf(column.type.defaultSql)
            : cell instanceof Piece
              ? cell
              : new Value(cell);
        }),
      ),
    );
    if (onlyIf) return q`${head}select ${lists} from (select 1) as one where ${onlyIf}`;
    return q`${head}values (${list(lists, '), (')})`;
  }
}
