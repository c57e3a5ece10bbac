/** A column as it is before a change, and which changes are known to keep its values without a look at them. */

/** The types whose values are written out alike. */
export type StorageClass =
  'integer' | 'decimal' | 'float' | 'boolean' | 'moment' | 'text' | 'binary' | 'json' | 'other';

export interface ExistingColumn {
  /** As the catalog spells it. */
  readonly type: string;
  readonly nullable: boolean;
  /** As SQL, where it is to be stated again. */
  readonly collation: string | undefined;
}

const families: readonly (readonly [StorageClass, RegExp])[] = [
  ['integer', /^((tiny|small|medium|big)?int(eger|\d)?|year)\b/i],
  ['decimal', /^(decimal|dec|numeric|fixed)\b/i],
  ['float', /^(float\d?|double|real)\b/i],
  ['boolean', /^bool(ean)?\b/i],
  ['moment', /^(date|datetime|time(stamp)?(tz)?)\b/i],
  ['text', /^((n|bp)?(var)?char(acter)?|(tiny|medium|long|ci)?text|enum|set)\b/i],
  ['binary', /^((var)?binary|(tiny|medium|long)?blob|bytea)\b/i],
  ['json', /^jsonb?\b/i],
];

/** Of a type in SQL. An array is of its element's family. */
export const storageClassOf = (type: string): StorageClass =>
  families.find(([, names]) => names.test(type))?.[0] ?? 'other';

export const isNumber = (family: StorageClass): boolean =>
  family === 'integer' || family === 'decimal' || family === 'float';

/** Whether zeros that end a fraction, and a time of midnight, say nothing about a value. */
export const isPadded = (family: StorageClass): boolean =>
  isNumber(family) || family === 'moment' || family === 'boolean';

/** How long varying text may be. */
function roomOf(type: string): number | undefined {
  if (/^(text|longtext|character varying)$/.test(type)) return Number.POSITIVE_INFINITY;
  const length = /^(?:varchar|character varying)\((\d+)\)$/.exec(type)?.[1];
  return length === undefined ? undefined : Number(length);
}

const isWhole = (type: string) => /^(tiny|small|medium|big)?int(eger)?(\(\d+\))?( unsigned)?$/.test(type);
const compact = (type: string) => type.replace(/(\d), /, '$1,');

/** Whether the engine itself keeps or refuses each value, so that the rows of a large table need not be read. */
export function isSafe(from: string, to: string): boolean {
  if (from === compact(to) || (isWhole(from) && isWhole(to))) return true;
  if (/^(float|real)$/.test(from) && /^double( precision)?$/.test(to)) return true;
  const [had, has] = [roomOf(from), roomOf(to)];
  return had !== undefined && has !== undefined && has >= had;
}
