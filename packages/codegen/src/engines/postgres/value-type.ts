import type { Kind, ValueType } from '@sqlgen/core';
import type { CatalogRow } from '../catalog.js';

export const typeFields = {
  id: 't.oid',
  name: 't.typname',
  schema: 'n.nspname',
  sort: 't.typtype',
  visible: 'pg_catalog.pg_type_is_visible(t.oid)',
  base: 't.typbasetype',
  modifier: 't.typtypmod',
  dimensions: 't.typndims',
  notNull: 't.typnotnull',
  hasDefault: 't.typdefaultbin is not null',
  // int2vector and oidvector have elements too, but another text form.
  element: "case when t.typinput = 'pg_catalog.array_in'::regproc then t.typelem end",
  // An extension's type may lack an order or an equality.
  ordered: `case when t.typtype = 'b' and t.typelem = 0 and n.nspname <> 'pg_catalog' then
    (select count(*) = 2 from pg_catalog.pg_operator o where o.oprname in ('<', '=') and o.oprleft = t.oid and o.oprright = t.oid) end`,
  labels: `case when t.typtype = 'e' then
    (select json_agg(e.enumlabel order by e.enumsortorder) from pg_catalog.pg_enum e where e.enumtypid = t.oid) end`,
};

export type Types = ReadonlyMap<string | null, CatalogRow<keyof typeof typeFields>>;

export interface Resolved {
  readonly type: ValueType;
  /** What the domains on the way add. */
  readonly notNull?: boolean;
  readonly hasDefault?: boolean;
  /** Whether it is an extension's type that the search path does not reach, and so neither its operators. */
  readonly offPath?: boolean;
}

const simple = new Map<string, Omit<ValueType, 'native'>>(
  Object.entries({
    int2: { kind: 'int', bits: 16 },
    int4: { kind: 'int', bits: 32 },
    int8: { kind: 'bigint', bits: 64 },
    float4: { kind: 'float', bits: 32 },
    float8: { kind: 'float', bits: 64 },
    bool: { kind: 'boolean' },
    text: { kind: 'text' },
    name: { kind: 'text' },
    uuid: { kind: 'uuid' },
    date: { kind: 'date' },
    json: { kind: 'json' },
    jsonb: { kind: 'json' },
    bytea: { kind: 'binary' },
  } as const),
);

/** A modifier is -1 where the type has no size. Lengths and precisions are stored with 4 added. */
function builtIn(native: string, modifier: number): ValueType {
  const size = modifier < 0 ? undefined : modifier - 4;
  if (native === 'varchar' || native === 'bpchar') return { kind: 'text', native, length: size };
  if (native === 'numeric') {
    if (size === undefined) return { kind: 'decimal', native };
    // The scale is 11 bits with a sign.
    return { kind: 'decimal', native, precision: size >> 16, scale: ((size & 0x7ff) ^ 1024) - 1024 };
  }
  const clock = /^time(stamp)?(tz)?$/.exec(native);
  if (clock) return { kind: clock[1] ? 'datetime' : 'time', native, scale: modifier < 0 ? 6 : modifier };
  return { kind: 'other', ...simple.get(native), native };
}

export function resolveType(types: Types, id: string | null, modifier: number, dimensions: number): Resolved {
  const row = types.get(id);
  if (!row) return { type: { kind: 'other', native: 'text' } };
  if (row.sort === 'd') {
    const own = modifier < 0 ? Number(row.modifier) : modifier;
    const base = resolveType(types, row.base, own, dimensions || Number(row.dimensions));
    // A domain copies the default of the domain below it, but not its NOT NULL.
    const type = base.type.kind === 'enum' ? { ...base.type, domain: true } : base.type;
    return { ...base, type, notNull: base.notNull || row.notNull === 't', hasDefault: row.hasDefault === 't' };
  }
  const native = row.name ?? '';
  const nativeSchema = row.schema === 'pg_catalog' ? undefined : (row.schema ?? undefined);
  const named = (kind: Kind) => ({ kind, native, nativeSchema });
  if (row.element !== null) {
    const element = resolveType(types, row.element, modifier, 0).type;
    return { type: dimensions > 1 || element.kind === 'array' ? named('other') : { ...named('array'), element } };
  }
  if (row.sort === 'e') return { type: { ...named('enum'), labels: JSON.parse(row.labels ?? '[]') } };
  if (nativeSchema === undefined) return { type: builtIn(native, modifier) };
  const isExtension = row.sort === 'b';
  const offPath = isExtension && row.visible !== 't';
  const kind = native === 'citext' && isExtension ? 'text' : 'other';
  return { type: { ...named(kind), lacksOperators: offPath || row.ordered === 'f' }, offPath };
}
