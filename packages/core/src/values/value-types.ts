import type { Kind, ValueType } from '../schema/definition.js';
import { isBytes, isDate } from './realms.js';

/** The types of expressions. With no `native` type behind it, `INT` has no range, and compares with any number. */
export const INT: ValueType = { kind: 'int' };
export const FLOAT: ValueType = { kind: 'float' };
export const DECIMAL: ValueType = { kind: 'decimal' };
export const BOOLEAN: ValueType = { kind: 'boolean' };
export const TEXT: ValueType = { kind: 'text' };
export const DATE: ValueType = { kind: 'date' };
export const DATETIME: ValueType = { kind: 'datetime' };
export const JSON_VALUE: ValueType = { kind: 'json' };
export const BINARY: ValueType = { kind: 'binary' };
export const BIGINT: ValueType = { kind: 'bigint', mode: 'bigint' };
/** Of NULL, and of an `sql` piece that was given no codec: it goes with any other type. */
export const UNKNOWN: ValueType = { kind: 'other' };
/** Of an include, which can only be read. */
export const NESTED: ValueType = { kind: 'json' };

export type NumberKind = 'int' | 'bigint' | 'float' | 'decimal';
export type TextKind = 'text' | 'enum';

/** The kinds that a string literal can stand for. */
type Spelled = TextKind | 'date' | 'time' | 'uuid' | 'decimal' | 'other';

/**
 * What can be compared and combined with a kind on every engine. Only the compiler knows these kinds: `literal`, of
 * `e.val('text')`; `unknown`, which is left to the checks at run time; `list`, of `arrayAgg` and `jsonAgg`; and such as
 * `decimal codec`, of a column that has a codec of the user's own.
 */
export type Family<K> =
  | 'unknown'
  | (K extends Spelled ? 'literal' : never)
  | (K extends NumberKind
      ? NumberKind
      : K extends TextKind
        ? TextKind
        : K extends 'literal'
          ? Spelled | K
          : K extends 'unknown'
            ? string
            : K extends 'list'
              ? never
              : K);

/** The kinds that cannot be compared. */
export type JsonKind = 'json' | 'json codec' | 'list';

/** Whether it is the result of `arrayAgg` or `jsonAgg`, which has a form of sqlgen's own until it is read. */
export const isList = ({ codec }: ValueType): boolean => !!codec && !codec.encode;

export const numberKinds: readonly Kind[] = ['int', 'bigint', 'float', 'decimal'];
export const textKinds: readonly Kind[] = ['text', 'enum'];

export function familyOf({ kind }: ValueType): Kind {
  return numberKinds.includes(kind) ? 'int' : kind === 'enum' ? 'text' : kind;
}

/** The type of a JavaScript value that meets no column. */
export function typeOfValue(value: unknown): ValueType | undefined {
  if (value === null) return UNKNOWN;
  if (typeof value === 'string') return TEXT;
  if (typeof value === 'number') return Number.isSafeInteger(value) ? INT : FLOAT;
  if (typeof value === 'boolean') return BOOLEAN;
  if (typeof value === 'bigint') return BIGINT;
  if (isDate(value)) return DATETIME;
  return isBytes(value) ? BINARY : undefined;
}

/** Whether a datetime may have finer seconds than a column keeps. */
export const isFiner = ({ scale = 6 }: ValueType, to: ValueType): boolean =>
  to.kind === 'datetime' && scale > (to.scale ?? 6);

/** The form of a type that loses nothing when it is read and bound again. */
export function exactly(type: ValueType): ValueType {
  if (type.codec) return exactly({ ...type, codec: undefined });
  const isWide = type.kind === 'bigint' || (type.kind === 'int' && !type.native);
  if (isWide) return { ...type, kind: 'bigint', mode: 'string' };
  return type.kind === 'datetime' ? { ...type, mode: 'string' } : type;
}
