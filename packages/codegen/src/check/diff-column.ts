import { isDeepStrictEqual as same } from 'node:util';
import type { ValueType } from '@sqlgen/core';
import { valueType } from '../emit/column-type.js';
import type { SnapshotColumn } from '../snapshot/snapshot.js';
import type { Finding } from './change.js';

export const isRequired = (column: SnapshotColumn): boolean => !column.optional && !column.computed;

const family = ({ kind }: ValueType) => (kind === 'bigint' ? 'int' : kind);

/** Whether every value of the old type fits the new one, and means the same there. */
function holdsAll(old: ValueType, now: ValueType): boolean {
  if (family(old) !== family(now)) return false;
  if (old.element && now.element) return holdsAll(old.element, now.element);
  const interchangeable = ['int', 'float', 'decimal', 'text', 'binary', 'boolean'].includes(family(old));
  const isSpecial = ({ native }: ValueType) => native === 'bit' || native === 'year';
  const renamed = old.native !== now.native || old.nativeSchema !== now.nativeSchema;
  if (renamed && (!interchangeable || isSpecial(old) || isSpecial(now))) return false;
  const sizes = ({ length = Infinity, bits = 64, unsigned, precision = Infinity, scale }: ValueType) => [
    length,
    bits - (unsigned ? 0 : 1),
    unsigned ? 0 : 1,
    precision - (scale ?? 0),
    scale ?? Infinity,
  ];
  const room = sizes(now);
  return sizes(old).every((size, at) => size <= (room[at] ?? 0));
}

function diffLabels(old: readonly string[], now: readonly string[], isSet: boolean, isOpen: boolean): Finding[] {
  const only = (these: readonly string[], those: ReadonlySet<string>) =>
    these.filter((label) => !those.has(label)).map((label) => JSON.stringify(label));
  const [gained, lost] = [only(now, new Set(old)), only(old, new Set(now))];
  const findings: Finding[] = [];
  if (lost.length > 0) findings.push([true, `lost the label ${lost.join(', ')}`]);
  if (gained.length > 0)
    findings.push([
      !isOpen,
      `gained the label ${gained.join(', ')}${isOpen ? '' : ', which the saved type cannot read'}`,
    ]);
  // A set is compared as text, in the order of its labels.
  if (findings.length === 0 && !same(old, now)) findings.push([isSet, 'has its labels in another order']);
  return findings;
}

function diffType(old: SnapshotColumn, now: SnapshotColumn): Finding[] {
  const [oldLabels, newLabels] = [old, now].map((column) => (column.element ?? column).labels);
  if (oldLabels && newLabels && old.kind === now.kind && !same(oldLabels, newLabels)) {
    return diffLabels(oldLabels, newLabels, now.kind === 'set', !!(old.element ?? old).open);
  }
  const [oldType, newType] = [valueType(old), valueType(now)];
  const retyped = oldType === newType ? '' : `${oldType} to ${newType}`;
  const stored = ({
    kind,
    mode,
    native,
    nativeSchema,
    domain,
    element,
    length,
    bits,
    unsigned,
    precision,
    scale,
  }: ValueType) => [kind, mode, native, nativeSchema, domain, element, length, bits, unsigned, precision, scale];
  if (old.sqlType !== now.sqlType) {
    const words = `changed from ${old.sqlType || 'no type'} to ${now.sqlType || 'no type'}${retyped && ` (${retyped})`}`;
    return [[retyped !== '' || !holdsAll(old, now), words]];
  }
  if (retyped) return [[true, `changed its TypeScript type from ${retyped}`]];
  if (old.from !== now.from) return [[false, 'imports its type from another module']];
  return same(stored(old), stored(now)) ? [] : [[!holdsAll(old, now), `has another definition of ${now.sqlType}`]];
}

export function diffColumn(old: SnapshotColumn, now: SnapshotColumn, inView: boolean): Finding[] {
  const findings = diffType(old, now);
  const add = (when: boolean | undefined, breaking: boolean, words: string) => when && findings.push([breaking, words]);
  const writable = !inView && !now.computed;
  add(old.sqlName !== now.sqlName, true, `is now ${now.sqlName ?? now.name} in the database`);
  const keptType = old.sqlType === now.sqlType;
  const isRecollated = old.collation !== now.collation && (keptType || !!(old.collation && now.collation));
  add(isRecollated, true, `now has ${now.collation ? `the collation ${now.collation}` : 'the default collation'}`);
  add(old.srid !== now.srid, true, now.srid === undefined ? 'no longer has an SRID' : `now has the SRID ${now.srid}`);
  add(old.stored !== now.stored, true, 'is now stored in another form');
  add(old.lacksOperators !== now.lacksOperators, true, `${now.lacksOperators ? 'lost' : 'gained'} its operators`);
  const keptNulls = old.nullable === now.nullable && old.zeroDate === now.zeroDate;
  add(keptNulls && old.mayBeZero !== now.mayBeZero, true, `${now.mayBeZero ? 'now' : 'no longer'} holds zero dates`);
  add(!old.nullable && now.nullable, true, 'is now nullable');
  add(old.nullable && !now.nullable, writable, `is no longer nullable${writable ? ', so null cannot be written' : ''}`);
  add(old.nullable && now.nullable && old.zeroDate !== now.zeroDate, true, 'changed between NULL and a zero date');
  add(!old.computed && now.computed, true, 'is now computed, and cannot be written');
  add(old.computed && !now.computed, false, 'is no longer computed');
  add(writable && !isRequired(old) && isRequired(now), true, 'is now required on insert');
  add(
    writable && isRequired(old) && !isRequired(now) && old.nullable === now.nullable,
    false,
    'is now optional on insert',
  );
  add(
    old.autoIncrement !== now.autoIncrement,
    !now.autoIncrement,
    `is ${now.autoIncrement ? 'now' : 'no longer'} auto-increment`,
  );
  add(old.defaultSql !== now.defaultSql && old.optional === now.optional, false, 'has another default');
  add(
    old.defaultsToNow !== now.defaultsToNow && old.defaultSql === now.defaultSql && old.optional === now.optional,
    false,
    'has another default',
  );
  add(
    old.updatesToNow !== now.updatesToNow,
    false,
    `is ${now.updatesToNow ? 'now' : 'no longer'} set to the time of each update`,
  );
  add(old.comment !== now.comment, false, 'has another comment');
  return findings;
}
