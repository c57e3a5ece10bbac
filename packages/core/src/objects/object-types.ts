/** Queries as plain objects, as users see them. The calls take `unknown`, so these types are for `satisfies`. */

import type { SchemaShape } from '../schema/shape.js';
import type { ColumnName } from '../typing/rows.js';

/** All its entries must hold. A key is a reference, with an operator after it unless that is `=`. */
export interface FilterObject {
  readonly and?: readonly FilterObject[];
  readonly or?: readonly FilterObject[];
  readonly not?: FilterObject;
  readonly [referenceAndOperator: string]: unknown;
}

export type JoinObject<Kind = 'inner' | 'left' | 'right' | 'full'> =
  | {
      /** `name`, or `name as alias`. */
      readonly table: string;
      /** Pairs of equal columns: one of this table, and one of an earlier table. */
      readonly on: Readonly<Record<string, string>>;
      /** More of the ON clause. */
      readonly where?: FilterObject | undefined;
      readonly kind?: Kind | undefined;
    }
  | { readonly relation: string; readonly kind?: 'inner' | 'left' | undefined };

export type OrderObject =
  | string
  | {
      readonly by: string;
      readonly direction?: 'asc' | 'desc' | undefined;
      readonly nulls?: 'nulls first' | 'nulls last' | undefined;
    };

/** What `fromObject` takes. */
export interface SelectObject {
  readonly from: string;
  readonly joins?: readonly JoinObject[] | undefined;
  readonly select?: readonly string[] | undefined;
  readonly distinct?: boolean | undefined;
  readonly where?: FilterObject | undefined;
  readonly groupBy?: readonly string[] | undefined;
  readonly having?: FilterObject | undefined;
  readonly orderBy?: readonly OrderObject[] | undefined;
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
}

type Values = Readonly<Record<string, unknown>>;

/** What `insertFromObject` takes. */
export interface InsertObject {
  readonly table: string;
  readonly values: Values | readonly Values[];
}

/** What `deleteFromObject` takes. */
export interface DeleteObject {
  readonly table: string;
  readonly joins?: readonly JoinObject<'inner' | 'left'>[] | undefined;
  readonly where?: FilterObject | undefined;
  readonly orderBy?: readonly OrderObject[] | undefined;
  readonly limit?: number | undefined;
}

/** What `updateFromObject` takes. */
export interface UpdateObject extends DeleteObject {
  readonly values: Values;
}

/** Tables, each with a list of its columns or `'*'` for all. */
export type AllowList<S extends SchemaShape> = {
  readonly [Name in S['names']]?: '*' | readonly ColumnName<S, Name>[];
};

/** What one object may ask for. `Infinity` lifts any limit but `depth`. */
export interface ObjectLimits {
  /** Levels of objects and arrays. 20 by default, and at most 200. */
  readonly depth?: number | undefined;
  /** Values in all, where each object and array counts as one too. 20,000 by default. */
  readonly size?: number | undefined;
  /** Characters in all keys and strings. 1,000,000 by default. */
  readonly characters?: number | undefined;
  /** Outputs, comparisons, and keys to group or sort by. 200 by default. */
  readonly terms?: number | undefined;
  /** Joined tables, and relations that paths follow. 10 by default. */
  readonly joins?: number | undefined;
  /** Rows that `all()` gives, that an insert holds, and that `limit` asks for. 1,000 by default. */
  readonly rows?: number | undefined;
}

export interface ObjectOptions<S extends SchemaShape> {
  /** All that the object may name. To it, nothing else exists. Without this, it may name the whole schema. */
  readonly allow?: AllowList<S>;
  readonly limits?: ObjectLimits | undefined;
  /** More operators that its filters may use. `regexp` brings `not regexp`, and lets it write a pattern that is slow. */
  readonly operators?: readonly ('regexp' | 'contains' | 'overlaps')[] | undefined;
}

export interface WriteObjectOptions<S extends SchemaShape> extends ObjectOptions<S> {
  /** The tables and columns that the object may write. By default, all that it may name. */
  readonly writable?: AllowList<S>;
}

/** What `updateFromObject` takes. */
export interface UpdateObjectOptions<S extends SchemaShape> extends WriteObjectOptions<S> {
  /** Lets `values` set the writable columns of the rows' children, by paths such as `'order_items.quantity'`. */
  readonly children?: boolean;
}
