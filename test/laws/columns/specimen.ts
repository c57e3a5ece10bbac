import type { Override } from 'sqlgen/codegen';
import type { Engine } from '../../support/engines.js';

/** The documented ways in which a value that was read says less than what is stored. */
export const losses = {
  microseconds: 'A Date holds milliseconds',
  bounds: 'An array is read without its lower bound',
  refused: 'NaN, the infinities and a Date outside the years 1 to 9999 can be read, but not given',
  spelling: 'The value is written in the form that sqlgen gives it',
  zero: 'Where a column takes NULL, null is written as NULL and not as a zero date',
  srid: 'A new row has no old value whose SRID it could take',
} as const;

export interface Traits {
  readonly override?: Override;
  /** The engines that have it, if not all of its family do. */
  readonly only?: readonly Engine['name'][];
  readonly loss?: keyof typeof losses;
  /** A view of PostgreSQL does not list the dimensions of an array, so its read fails. */
  readonly inViews?: false;
  /** MySQL sorts JSON in an order of its own, so a cursor refuses it. */
  readonly hasCursor?: false;
  /** Whether the engine can put a plain index on it. */
  readonly indexed?: boolean;
}

/** One column: its type with its modifiers, and up to five values as SQL, which differ when they are compared. */
export interface Specimen extends Traits {
  readonly type: string;
  readonly values: readonly string[];
}

/** Whether the value that was read stands for the stored one in a filter. */
export const isExact = ({ loss }: Specimen): boolean =>
  loss !== 'microseconds' && loss !== 'bounds' && loss !== 'refused';

export const column = (type: string, values: string, traits: Traits = {}): Specimen => ({
  type,
  values: values.split(' | '),
  indexed: true,
  ...traits,
});
