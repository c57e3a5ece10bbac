import { type BoundValue, byVariant, Value } from '../../pieces/bound.js';
import { list, q, type SqlPart } from '../../pieces/piece.js';
import type { Kind, ValueType } from '../../schema/definition.js';
import { isFiner, UNKNOWN } from '../../values/value-types.js';
import type { Dialect, Role, Typed } from '../dialect.js';
import { standard, standardWriting } from '../standard.js';
import { functions } from './functions.js';
import { nesting } from './nesting.js';
import { arrayText, decoder, encoder } from './text-forms.js';

const typeNames: { readonly [K in Kind]?: string } = {
  float: 'float8',
  decimal: 'numeric',
  binary: 'bytea',
  json: 'jsonb',
  datetime: 'timestamp',
  boolean: 'boolean',
  date: 'date',
  time: 'time',
  uuid: 'uuid',
};

/** An integer is widened, so that one past its column's range matches nothing rather than fails. */
function integerType({ kind, native }: ValueType): string | undefined {
  if (kind !== 'int' && kind !== 'bigint') return undefined;
  return native ? 'bigint' : 'numeric';
}

function typeName(type: ValueType): string {
  if (type.element) return `${typeName(type.element)}[]`;
  if (!type.native) return typeNames[type.kind] ?? 'text';
  // Without a length, `bit` is one bit long.
  if (type.native === 'bit') return 'varbit';
  return [type.nativeSchema ?? 'pg_catalog', type.native].map(standard.quote).join('.');
}

/** The server would take a bare value for a `record`, if it is a composite. */
const isUsersOwn = ({ kind, nativeSchema }: ValueType) => kind === 'other' && nativeSchema !== undefined;

/** Beside a `regclass` and its like, it would take one for an `oid`. */
const needsItsName = (type: ValueType) => isUsersOwn(type) || (type.kind === 'other' && /^reg/.test(type.native ?? ''));

function typed(type: ValueType, sql: SqlPart, role: Role): SqlPart {
  if (role === 'stored' || type === UNKNOWN) return sql;
  if (role === 'compared' && lacksOperators(type) && (type.element || isUsersOwn(type)))
    return comparable({ sql: q`${sql}::${typeName(type)}`, type });
  const name = integerType(type) ?? (role === 'alone' || needsItsName(type) ? typeName(type) : undefined);
  return name ? q`${sql}::${name}` : sql;
}

/** An integer that belongs to no column may be of any size. */
function bind(type: ValueType, placeholder: BoundValue, role: Role): SqlPart {
  const sql = typed(type, placeholder, role);
  if (role === 'stored' || integerType(type) !== 'numeric') return sql;
  return byVariant(placeholder, Number.isSafeInteger, (isSafe) => (isSafe ? q`${placeholder}::bigint` : sql));
}

/** Built-in types that have no equality or no order. */
const incomparable =
  /^(json|xml|point|line|lseg|box|path|polygon|circle|jsonpath|xid|cid|aclitem|refcursor|\w+_snapshot)$/;

/** Such a type is compared and sorted as text. */
function lacksOperators(type: ValueType): boolean {
  const { kind, native = '', lacksOperators } = type.element ?? type;
  return incomparable.test(native) || (!!lacksOperators && kind !== 'text');
}

/** The operator of a citext whose schema is not on the search path. That of `text` would be found, and mind case. */
const isOffPath = ({ kind, lacksOperators }: ValueType) => kind === 'text' && !!lacksOperators;
const operatorOf = (type: ValueType, sign: string) =>
  isOffPath(type) ? `operator(${standard.quote(type.nativeSchema ?? '')}.${sign})` : sign;

const compareOffPath = ({ sql, type }: Typed, sign: string, value: SqlPart): SqlPart =>
  sign === '<=>'
    ? q`coalesce(${sql} ${operatorOf(type, '=')} ${value}, ${sql} is null and ${value} is null)`
    : q`${sql} ${operatorOf(type, sign)} ${value}`;

/** Whether its kind covers many types, none of which converts to another by itself. */
const isOfItsOwn = (type: ValueType) => ['enum', 'other', 'array'].includes(type.kind) && type !== UNKNOWN;

function comparable({ sql, type }: Typed, other?: ValueType): SqlPart {
  if (type.native === 'json') return q`${sql}::jsonb`;
  // Beside a float, a decimal would become one.
  if (type.kind === 'float' && other?.kind === 'decimal') return functions.cast({ sql, type }, 'decimal');
  if (!isOfItsOwn(type)) return sql;
  const differs = other && other !== UNKNOWN && typeName(other) !== typeName(type);
  if (differs || lacksOperators(type)) return q`${sql}::${type.kind === 'array' ? 'text[]' : 'text'}`;
  const needsOwnType = type.domain || (type.element && other?.element && other.native !== type.native);
  return needsOwnType ? q`${sql}::${typeName(type)}` : sql;
}

/** A list of rows is planned as an OR, in time that grows with its square. Arrays are one value each, and can be joined. */
function inRows(lefts: readonly Typed[], columns: () => unknown[][]): SqlPart | undefined {
  if (lefts.some(({ type }) => !type.native || type.domain || /^(other|array|json|binary)$/.test(type.kind)))
    return undefined;
  const values = columns();
  const arrays = lefts.map(
    ({ type }, i) => q`${new Value(arrayText(values[i] as unknown[]))}::${integerType(type) ?? typeName(type)}[]`,
  );
  return q`(${list(lefts.map((left) => comparable(left)))}) in (select * from unnest(${list(arrays)}))`;
}

function assigned({ sql, type }: Typed, to: ValueType): SqlPart {
  if (!isFiner(type, to))
    return isOfItsOwn(to) && (typeName(type) !== typeName(to) || lacksOperators(to))
      ? q`${sql}::text::${typeName(to)}`
      : sql;
  // The server would round the seconds.
  if (to.scale === 0 || to.scale === 3) return q`date_trunc('${to.scale ? 'milliseconds' : 'second'}', ${sql})`;
  const excess = q`extract(microseconds from ${sql})::int % ${String(10 ** (6 - (to.scale ?? 0)))}`;
  return q`(${sql} - coalesce(${excess}, 0) * interval '1 microsecond')`;
}

function like({ sql, type }: Typed, pattern: SqlPart, caseBlind: boolean): SqlPart {
  // ILIKE fails under a nondeterministic collation.
  const collation = caseBlind && type.caseInsensitive && type.collation ? ' collate "default"' : '';
  const word = caseBlind || isOffPath(type) ? 'ilike' : 'like';
  return q`${sql}${type.kind === 'text' ? '' : '::text'}${collation} ${word} ${pattern}`;
}

const create = (): Dialect => ({
  ...standard,
  name: 'postgres',
  numbered: true,
  holdsNul: false,
  instant: 'timestamptz',
  decoder,
  encoder,
  bind,
  comparable,
  comparison: (type) => (isOffPath(type) ? compareOffPath : undefined),
  // The text form of an array keeps its bounds, and all the digits of its elements.
  cursorKey: (value) => {
    const { element, native, nativeSchema } = value.type;
    const own = lacksOperators(value.type) ? { native: '_text' } : { native, nativeSchema };
    return element && native ? { sql: comparable(value), type: { kind: 'other', ...own } } : undefined;
  },
  mayBeComposite: isUsersOwn,
  typedNull: (sql, type) => comparable({ sql: typed(type, q`${sql}::text`, 'alone'), type }),
  inList: (left, values) => {
    const all = new Value(arrayText(values));
    if (left.type.element) {
      const asArray = (sql: SqlPart) => comparable({ sql: q`${sql}::${typeName(left.type)}`, type: left.type });
      return q`${asArray(left.sql)} = any(select ${asArray(q`unnest(${all}::text[])`)})`;
    }
    // An array of several dimensions has no array type of its own.
    if (left.type.kind === 'other' && left.type.native?.startsWith('_'))
      return q`${left.sql} = any(select unnest(${all}::text[])::${typeName(left.type)})`;
    const name = integerType(left.type) ?? (needsItsName(left.type) ? typeName(left.type) : undefined);
    const cast = name ? `::${name}[]${lacksOperators(left.type) ? '::text[]' : ''}` : '';
    return q`${comparable(left)} ${operatorOf(left.type, '=')} any(${all}${cast})`;
  },
  inRows,
  indexesNullSafe: false,
  ordersRanges: false,
  computesSkippedRows: true,
  nullSafeEqual: (left, right) => q`${left} is not distinct from ${right}`,
  like,
  hasZeroDates: false,
  nullsAreLow: false,
  noLimit: 'all',
  // Both parts of a recursion must have one collation, too.
  widest: ({ sql, type }) =>
    q`${sql}::${type.kind.endsWith('int') ? 'bigint' : typeName(type)}${type.kind === 'text' ? ' collate "default"' : ''}`,
  // The nullable side of an outer join cannot be locked, so the clause names the rest.
  lock: ({ shared, key, wait }, aliases) =>
    q` for ${key ? (shared ? 'key ' : 'no key ') : ''}${shared ? 'share' : 'update'} of ${list(aliases)}${wait}`,
  distinctOn: true,
  functions,
  nesting,
  writing: {
    ...standardWriting,
    bindsArrays: true,
    // A cast to the type without its length leaves it to the assignment to refuse what does not fit.
    givenRows: (types, rows) => {
      const arrays = types.map((_, i) => q`${new Value(arrayText(rows.map((row) => row[i])))}::text[]`);
      const cells = types.map((type, i) => `c${i}::${typeName(type)} as column${i + 1}`);
      return q`(select ${list(cells)} from unnest(${list(arrays)}) as given (${list(types.map((_, i) => `c${i}`))}))`;
    },
    // Each partition numbers its own rows.
    rowId: ['tableoid', 'ctid'],
    assigned,
  },
});

export const postgres: Dialect = /* @__PURE__ */ create();
