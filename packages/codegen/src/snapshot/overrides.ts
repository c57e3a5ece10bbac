/** Applies the value modes and the overrides. */

import { type DialectName, type Kind, SqlgenError, type ValueType } from '@sqlgen/core';
import { engines } from '../catalog/read-catalog.js';
import { type Form, forms, type Override, type SchemaOptions } from '../config/config.js';
import type { Engine } from '../engines/catalog.js';
import { isGuessed } from '../engines/sqlite/value-type.js';
import { type DraftColumn, type DraftTable, spellingsOf, sqlNameOf, type Warn } from './draft.js';
import { matcher } from './names.js';

type Reading = Pick<ValueType, 'kind' | 'mode'>;

/** The readings that give each form. A column takes the one of its own kind, or else the first that it can. */
const readings: Record<Form, readonly Reading[]> = {
  number: [{ kind: 'float' }, { kind: 'int' }, { kind: 'bigint' }, { kind: 'decimal', mode: 'number' }],
  bigint: [{ kind: 'bigint', mode: 'bigint' }],
  string: [
    ...(['text', 'uuid', 'date', 'time', 'decimal', 'other'] as const).map((kind) => ({ kind })),
    { kind: 'bigint', mode: 'string' },
    { kind: 'datetime', mode: 'string' },
  ],
  boolean: [{ kind: 'boolean' }],
  Date: [{ kind: 'datetime' }],
  JsonValue: [{ kind: 'json' }],
  Uint8Array: [{ kind: 'binary' }],
};

/** What holds on every engine. */
function rereadsOf({ kind, native }: ValueType): readonly Kind[] {
  if (kind === 'boolean') return native === 'bool' || native === 'bit' ? [] : ['int'];
  if (kind === 'int') return ['bigint', 'boolean'];
  if (kind === 'text') return ['json'];
  return kind === 'enum' || kind === 'array' ? ['other'] : [];
}

function readAs(type: ValueType, form: Form, engine: Engine): ValueType | undefined {
  const own = readings[form].find((reading) => reading.kind === type.kind);
  if (own) return { ...type, mode: own.mode };
  // PostgreSQL has no SET, and the other engines have no arrays: an array's form is that of its elements.
  const element = type.element && readAs(type.element, form, engine);
  if (element) return { ...type, element };
  const possible = [...rereadsOf(type), ...(engine.rereads[type.kind] ?? [])];
  const reading = readings[form].find(({ kind }) => possible.includes(kind));
  if (!reading) return undefined;
  const bits = type.kind === 'boolean' && type.native === 'tinyint' ? 8 : type.bits;
  return { ...type, kind: reading.kind, mode: reading.mode, labels: undefined, element: undefined, bits };
}

function inMode(type: ValueType, { bigint, datetime }: SchemaOptions): Partial<ValueType> {
  if (type.element) return { element: { ...type.element, ...inMode(type.element, { bigint, datetime }) } };
  if (type.kind === 'bigint' && bigint && bigint !== 'number') return { mode: bigint };
  return type.kind === 'datetime' && datetime === 'string' ? { mode: 'string' } : {};
}

const isForm = (text: string | undefined): text is Form => forms.includes(text as Form);

type Refuse = (problem: string) => never;

function storeAs(column: DraftColumn, stored: NonNullable<Override['stored']>, refuse: Refuse): void {
  const isNumber = stored.endsWith('seconds');
  if (isNumber && /char|clob|text/.test(column.native ?? ''))
    refuse(`stores ${stored}, which this type turns into text`);
  const sizes = { labels: undefined, length: undefined, bits: undefined, precision: undefined, scale: undefined };
  Object.assign(column, { kind: 'datetime', mode: undefined, stored, ...sizes, doubt: undefined });
  if (isNumber) Object.assign(column, { zeroDate: undefined, mayBeZero: undefined });
}

function markZeroDates(column: DraftColumn, holds: boolean, refuse: Refuse): void {
  // A glob such as `orders.*` marks the dates among its columns.
  if (column.kind !== 'date' && column.kind !== 'datetime') return;
  if (holds && column.stored?.endsWith('seconds')) refuse('stores numbers, which have no zero date');
  const takesNull = !!column.nullable && !column.zeroDate;
  Object.assign(column, { nullable: takesNull || holds, zeroDate: holds && !takesNull, mayBeZero: holds && takesNull });
}

/** `number[]` stands for a codec that sqlgen exports. On any other column than a vector, the bare string is a type. */
function withVectorCodec({ native = '' }: DraftColumn, override: Override, dialect: DialectName, refuse: Refuse) {
  const isVector = dialect === 'postgres' && /^(vector|halfvec)$/.test(native);
  const { as, type, ...rest } = override;
  if (as !== 'number[]' && !(isVector && type === 'number[]')) return override as Override & { as?: Form };
  if (!isVector || rest.codec || rest.brand || (type ?? as) !== 'number[]')
    refuse('reads number[], which is for a vector of pgvector, with no codec, type or brand');
  return { ...rest, codec: 'vectorCodec', from: 'sqlgen' } as Override & { as?: Form };
}

function apply(
  column: DraftColumn,
  label: string,
  given: Override | string,
  dialect: DialectName,
  revision: number,
): void {
  const engine = engines[dialect];
  const refuse: Refuse = (problem) => {
    throw new SqlgenError(`The override of ${label} (${column.sqlType || 'no declared type'}) ${problem}.`);
  };
  const override = withVectorCodec(column, typeof given === 'string' ? { type: given } : given, dialect, refuse);
  const namesForm = isForm(override.type) && override.from === undefined;
  const form = namesForm ? (override.type as Form) : override.as;
  if (form === 'string' && dialect === 'sqlite' && revision > 1 && isGuessed(column)) {
    // It may hold both numbers and text, as a column with no type does.
    Object.assign(column, { kind: 'other', mode: undefined, bits: undefined });
  } else if (form) {
    const choices = () => forms.filter((each) => readAs(column, each, engine)).join(', ');
    Object.assign(
      column,
      readAs(column, form, engine) ?? refuse(`cannot read it as ${form}. Choose from: ${choices()}`),
    );
  }
  if (override.stored) {
    if (dialect !== 'sqlite') refuse('names a stored form, which only SQLite needs');
    if (form && form !== 'Date') refuse(`names a stored form, which gives a Date and no ${form}`);
    storeAs(column, override.stored, refuse);
  } else if (form && form !== 'Date') column.stored = undefined;
  if (override.labels) {
    if (!['text', 'enum', 'set'].includes(column.kind)) refuse('gives labels, which only a text, enum or set can have');
    Object.assign(column, {
      kind: column.native === 'set' ? 'set' : 'enum',
      labels: override.labels,
      length: undefined,
    });
  }
  if (override.open !== undefined) {
    const { element } = column;
    if (override.open && !(element ?? column).labels) refuse('makes it open, which only an enum or set can be');
    Object.assign(column, element ? { element: { ...element, open: override.open } } : { open: override.open });
  }
  if (override.codec !== undefined) {
    Object.assign(column, { codecName: override.codec, from: override.from, type: undefined, brand: undefined });
  } else if (column.codecName && (form || override.type || override.brand)) {
    Object.assign(column, { codecName: undefined, from: undefined });
  }
  if (override.type !== undefined && !namesForm) {
    Object.assign(column, { type: override.type, from: override.from, brand: undefined });
  }
  if (override.brand !== undefined) Object.assign(column, { brand: override.brand, type: undefined, from: undefined });
  if (override.nullable !== undefined) {
    // A date that is NOT NULL reads as null only where it is zero.
    const isZero = column.mayBeZero || (!column.nullable && dialect.startsWith('m') && column.kind.startsWith('date'));
    const { nullable } = override;
    Object.assign(column, { nullable, zeroDate: nullable && column.zeroDate, mayBeZero: nullable && isZero });
  }
  if (override.zeroDate !== undefined) {
    if (dialect === 'postgres') refuse('names zero dates, which PostgreSQL does not have');
    markZeroDates(column, override.zeroDate, refuse);
  }
  if (form || override.labels || override.type !== undefined) column.doubt = undefined;
}

/** Later steps win: modes, then types, then column globs, then columns named in full. */
export function applyOverrides(
  tables: readonly DraftTable[],
  options: SchemaOptions,
  dialect: DialectName,
  revision: number,
  warn: Warn,
): void {
  for (const { columns } of tables) for (const column of columns) Object.assign(column, inMode(column, options));
  if (!options.overrides) return;
  const targets = tables.flatMap((table) =>
    table.columns.map((column) => ({
      column,
      label: `${table.name}.${column.name}`,
      names: spellingsOf(table).flatMap((name) =>
        [...new Set([column.name, sqlNameOf(column)])].map((each) => `${name}.${each}`),
      ),
    })),
  );
  const applyTo = (found: typeof targets, key: string, override: Override | string) => {
    if (found.length === 0) warn(`The override ${JSON.stringify(key)} matches no column.`);
    for (const { column, label } of found) apply(column, label, override, dialect, revision);
  };

  const squeezed = (type: string | undefined) => type?.toLowerCase().replace(/\s/g, '');
  const types = Object.entries(options.overrides.types ?? {}).sort(([a], [b]) => +a.includes('(') - +b.includes('('));
  for (const [key, override] of types) {
    const spellings = ({ sqlType, native }: DraftColumn) => [sqlType, sqlType?.replace(/\(.*\)/s, ''), native];
    applyTo(
      targets.filter(({ column }) => spellings(column).map(squeezed).includes(squeezed(key))),
      key,
      override,
    );
  }
  const exact = new Map(targets.flatMap((target) => target.names.map((name) => [name, target] as const)));
  const columns = Object.entries(options.overrides.columns ?? {}).sort(([a], [b]) => +exact.has(a) - +exact.has(b));
  for (const [key, override] of columns) {
    const target = exact.get(key);
    const matches = matcher(key);
    applyTo(target ? [target] : targets.filter(({ names }) => names.some(matches)), key, override);
  }
}

/** A foreign key holds the same ids as its target, so it takes the target's brand or codec, and its form. */
export function spreadBrands(tables: readonly DraftTable[]): void {
  const isMarked = ({ brand, codecName }: DraftColumn) => !!(brand ?? codecName);
  if (!tables.some((table) => table.columns.some(isMarked))) return;
  const byName = new Map(tables.map((table) => [table.name, table]));
  const named = (table: DraftTable | undefined, name: string | undefined) =>
    table?.columns.find((each) => each.name === name);
  const holders = new Map<DraftColumn, DraftColumn[]>();
  for (const table of tables) {
    for (const { toParent, columns, targetColumns, table: target } of table.relations.values()) {
      for (const [at, name] of toParent ? columns.entries() : []) {
        const [key, id] = [named(table, name), named(byName.get(target), targetColumns[at])];
        if (key && id) holders.set(id, [...(holders.get(id) ?? []), key]);
      }
    }
  }
  const branded = [...holders.keys()].filter(isMarked);
  const isInteger = ({ kind }: DraftColumn) => kind === 'int' || kind === 'bigint';
  for (const id of branded) {
    for (const key of holders.get(id) ?? []) {
      if (isMarked(key) || key.type || (key.kind !== id.kind && !(isInteger(key) && isInteger(id)))) continue;
      Object.assign(key, {
        brand: id.brand,
        codecName: id.codecName,
        from: id.from,
        mode: id.mode,
        kind: id.mode ? id.kind : key.kind,
      });
      branded.push(key);
    }
  }
}
