/** The ways in which a column may not fit what a program reads from it, compares it with or writes to it. */

import type { DialectName, ValueType } from '@sqlgen/core';
import type { CatalogColumn } from '../engines/catalog.js';
import type { Expectation, TableUse } from '../record/queries-file.js';

export interface Misfit {
  /** Words that follow the column's name. */
  readonly problem: string;
  /** Whether it takes unusual data, or changes a value without an error. */
  readonly isRisk?: boolean;
}

const broken = (problem: string): Misfit[] => [{ problem }];
const risk = (problem: string): Misfit[] => [{ problem, isRisk: true }];

const isInteger = ({ kind }: ValueType) => kind === 'int' || kind === 'bigint';
const isNumber = (type: ValueType) => isInteger(type) || type.kind === 'float' || type.kind === 'decimal';
const isText = ({ kind }: ValueType) => kind === 'text' || kind === 'enum';
const quoted = (label: string) => `'${label}'`;
const lacking = (labels: readonly string[] = [], known: readonly string[] = []) => {
  const all = new Set(known);
  return labels.filter((label) => !all.has(label));
};

/** An override changes the kind in which a column is read, and leaves its native type. */
const isSameKind = (expected: ValueType, actual: ValueType) =>
  expected.kind === actual.kind ||
  // MySQL's BOOLEAN is a TINYINT too, and holds less.
  (!!expected.native && expected.native === actual.native && ![expected.kind, actual.kind].includes('boolean'));

/** What both directions share: types of one kind whose values mean something else. */
function ofMeaning(expected: ValueType, actual: ValueType, sqlType: string): Misfit[] {
  const differs = expected.native && expected.native !== actual.native;
  return differs && ['datetime', 'time', 'other'].includes(actual.kind) && expected.kind === actual.kind
    ? risk(`is ${sqlType}, whose values may mean something else than those of ${expected.native}`)
    : [];
}

function ofRead(expected: ValueType, actual: ValueType, sqlType: string): Misfit[] {
  if (expected.element && actual.element) return ofRead(expected.element, actual.element, sqlType);
  if (expected.labels && !expected.open && (isText(actual) || actual.kind === expected.kind)) {
    if (!actual.labels) return broken('may hold any text, and the code takes only its labels');
    return lacking(actual.labels, expected.labels).flatMap((label) =>
      broken(`may hold ${quoted(label)}, which the code does not know`),
    );
  }
  if (isSameKind(expected, actual)) return ofMeaning(expected, actual, sqlType);
  if (isText(expected) && (isText(actual) || actual.kind === 'uuid')) return [];
  if (isNumber(expected) && actual.kind === 'int') return [];
  if (isNumber(expected) && actual.kind === 'bigint')
    return expected.kind === 'decimal' ? [] : risk(`is ${sqlType}, and the code cannot read a value past 2^53`);
  if (!isInteger(expected) && isNumber(expected) && isNumber(actual))
    return risk(`is ${sqlType}, and the code reads it as ${expected.kind}, which may round it`);
  return broken(`is ${sqlType}, and the code reads it as ${expected.kind}`);
}

/** The bits or digits ahead of the point, as the power of two that no value reaches. */
function magnitudeOf(type: ValueType): number {
  if (isInteger(type)) return (type.bits ?? 64) - (type.unsigned ? 0 : 1);
  if (type.kind === 'float') return type.bits === 32 ? 128 : 1024;
  return type.precision === undefined ? Infinity : (type.precision - (type.scale ?? 0)) * Math.log2(10);
}

function ofNumber(expected: ValueType, actual: ValueType, sqlType: string): Misfit[] {
  if (isInteger(actual) && !isInteger(expected) && expected.scale !== 0)
    return broken(`is ${sqlType}, and the code may write a fraction`);
  if (actual.unsigned && !expected.unsigned) return broken(`is ${sqlType}, and the code may write a negative number`);
  if (magnitudeOf(expected) > magnitudeOf(actual))
    return broken(`is ${sqlType}, and the code may write a larger number`);
  const rounds =
    actual.kind === 'float'
      ? expected.kind !== 'float' && expected.kind !== 'int'
      : !isInteger(expected) && (expected.scale ?? Infinity) > (actual.scale ?? Infinity) && !isInteger(actual);
  return rounds ? risk(`is ${sqlType}, and rounds the digits that the code may write`) : [];
}

function ofWrite(expected: ValueType, actual: ValueType, sqlType: string): Misfit[] {
  if (expected.element && actual.element) return ofWrite(expected.element, actual.element, sqlType);
  if (isNumber(expected) && isNumber(actual)) return ofNumber(expected, actual, sqlType);
  const takesText = isText(expected) && isText(actual);
  if (!isSameKind(expected, actual) && !takesText) return broken(`is ${sqlType}, and the code writes ${expected.kind}`);
  if (actual.labels && !expected.labels) return broken('takes only its labels, and the code may write any text');
  if (actual.labels)
    return lacking(expected.labels, actual.labels).flatMap((label) =>
      broken(`lacks the label ${quoted(label)}, which the code may write`),
    );
  const longest = expected.labels?.reduce((most, label) => Math.max(most, [...label].length), 0) ?? expected.length;
  if ((longest ?? Infinity) > (actual.length ?? Infinity))
    return broken(
      `is ${sqlType}, and the code may write ${longest ? `a value of length ${longest}` : 'a longer value'}`,
    );
  const size = (type: ValueType) =>
    ['tiny', '', 'medium', 'long'].indexOf(/^(\w*?)(text|blob)$/.exec(type.native ?? '')?.[1] ?? '?');
  if (size(actual) >= 0 && size(expected) > size(actual))
    return broken(`is ${sqlType}, and the code may write a longer value`);
  if ((expected.scale ?? 0) > (actual.scale ?? Infinity))
    return risk(`is ${sqlType}, and rounds the fraction of a second`);
  const [given, kept] = [expected, actual].map(
    ({ collation }) => /^(utf8|utf8mb\d|latin\d|ascii)_/.exec(collation ?? '')?.[1],
  );
  if (given && kept && given !== kept && kept !== 'utf8mb4')
    return risk(`is in ${kept}, which may lack characters that the code writes`);
  return ofMeaning(expected, actual, sqlType);
}

function ofComparison(expected: ValueType, actual: ValueType, sqlType: string, dialect: DialectName): Misfit[] {
  const isAlike = (isNumber(expected) && isNumber(actual)) || (isText(expected) && isText(actual));
  if (!isAlike && !isSameKind(expected, actual))
    return broken(`is ${sqlType}, and the code compares it as ${expected.kind}`);
  // Other engines find no row for a label that a column lacks.
  if (dialect === 'postgres' && (actual.element ?? actual).labels) return ofWrite(expected, actual, sqlType);
  if (isText(actual) && expected.native && expected.collation !== actual.collation)
    return risk(`has the collation ${actual.collation ?? 'default'}, and so may match and sort otherwise`);
  return ofMeaning(expected, actual, sqlType);
}

export function misfitsOf(
  use: TableUse['use'],
  expected: Expectation,
  column: CatalogColumn,
  dialect: DialectName,
): Misfit[] {
  const { type, nullable } = column;
  const sqlType = column.sqlType || 'untyped';
  if (use === 'compare') return ofComparison(expected, type, sqlType, dialect);
  if (use === 'read') {
    const isUnexpected = nullable && !expected.nullable && expected.kind !== 'json';
    return [
      ...(isUnexpected ? broken('may be NULL, which the code does not expect') : []),
      ...ofRead(expected, type, sqlType),
    ];
  }
  if (column.computed) return broken('is computed by the database, and the code writes it');
  const isRefused = expected.nullable && !nullable && !column.zeroDate;
  return [
    ...(isRefused ? broken('is NOT NULL, and the code may write NULL') : []),
    ...ofWrite(expected, type, sqlType),
  ];
}
