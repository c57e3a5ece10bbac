import type { ValueType } from '@sqlgen/core';
import { type CatalogColumn, type CatalogRow, unknownType } from '../catalog.js';
import { isCurrentTime } from '../current-time.js';

export const columnFields = {
  table: 'TABLE_NAME',
  name: 'COLUMN_NAME',
  position: 'ORDINAL_POSITION',
  default: 'COLUMN_DEFAULT',
  nullable: 'IS_NULLABLE',
  type: 'COLUMN_TYPE',
  collation: 'COLLATION_NAME',
  // Only MySQL 8 runs what such a comment holds.
  srid: 'coalesce(/*!80003 SRS_ID, */ null)',
  extra: 'EXTRA',
  comment: 'COLUMN_COMMENT',
};

const integerBits = new Map(Object.entries({ tinyint: 8, smallint: 16, mediumint: 24, int: 32, bigint: 64 }));
const blobBytes = new Map(Object.entries({ tiny: 255, '': 65_535, medium: 16_777_215 }));
const escapes: Record<string, string> = { '0': '\0', n: '\n', r: '\r', Z: '\x1a' };
const quotedLabel = /'((?:[^'\\]|''|\\.)*)'/gs;

/** The catalog is utf8mb3, and shows `?` for a character that it cannot hold, such as an emoji. */
function labelsOf(list: string, collation: string | null): string[] | undefined {
  if (!/^,*$/.test(list.replace(quotedLabel, ''))) return undefined;
  if (/[?\ufffd]/.test(list) && /^(utf8mb4|utf16|utf32|gb18030|binary|$)/.test(collation ?? '')) return undefined;
  return [...list.matchAll(quotedLabel)].map(([, label = '']) =>
    label.replace(/''|\\(.)/gs, (_, escaped?: string) => (escaped === undefined ? "'" : (escapes[escaped] ?? escaped))),
  );
}

function valueType(native: string, sizes: string, unsigned: boolean, collation: string | null): ValueType {
  const [size, scale] = sizes === '' ? [] : sizes.split(',').map(Number);
  const bits = integerBits.get(native);
  if (bits) return { kind: bits === 64 ? 'bigint' : 'int', native, bits, unsigned };
  const large = /^(tiny|medium|long|)(text|blob)$/.exec(native);
  if (large) return { kind: large[2] === 'text' ? 'text' : 'binary', native, length: blobBytes.get(large[1] ?? '') };
  switch (native) {
    case 'year':
      return { kind: 'int', native };
    case 'float':
    case 'double':
      return { kind: 'float', native, bits: native === 'float' ? 32 : 64 };
    case 'decimal':
      return { kind: 'decimal', native, precision: size, scale, unsigned };
    case 'bit':
      if (size === 1) return { kind: 'boolean', native };
      return { kind: 'binary', native, bits: size, length: Math.ceil((size ?? 64) / 8) };
    case 'char':
    case 'varchar':
      return { kind: 'text', native, length: size };
    case 'binary':
    case 'varbinary':
      return { kind: 'binary', native, length: size };
    case 'vector':
      return { kind: 'binary', native };
    case 'datetime':
    case 'timestamp':
    case 'time':
      return { kind: native === 'time' ? 'time' : 'datetime', native, scale: size ?? 0 };
    case 'date':
    case 'json':
    case 'uuid':
      return { kind: native, native };
    case 'enum':
    case 'set': {
      const labels = labelsOf(sizes, collation);
      return labels ? { kind: native, native, labels } : { kind: 'text', native };
    }
    default:
      return { kind: 'other', native };
  }
}

/** Display widths are dropped as MySQL 8 drops them, so that every version prints a type alike. */
function printedType(columnType: string): string {
  return columnType
    .replace(/ \/\*[^')]*\*\/$/, '')
    .replace(/^(?!tinyint\(1\)$)((?:tiny|small|medium|big)?int|year)\(\d+\)(?!.*zerofill)/, '$1')
    .replace(/^geomcollection/, 'geometrycollection');
}

export function columnOf(row: CatalogRow<keyof typeof columnFields>, checkedAsJson: boolean): CatalogColumn {
  const sqlType = printedType(row.type ?? '');
  const [, native = '', sizes = '', rest = ''] = /^(\w*)(?:\((.*)\))?(.*)$/s.exec(sqlType) ?? [];
  const extra = row.extra ?? '';
  const autoIncrement = /auto_increment/i.test(extra);
  // DEFAULT_GENERATED marks a default that is an expression, not a computed column.
  const computed = /(VIRTUAL|STORED|PERSISTENT) GENERATED|ROW (START|END)/i.test(extra);
  const nullable = row.nullable === 'YES';
  const declared = valueType(native, sizes, rest.includes('unsigned'), row.collation);
  // MariaDB quotes literals, and gives the word NULL for a nullable column without a default.
  const isFlag = sqlType === 'tinyint(1)' && !autoIncrement && /^('?[01]'?|NULL)$/.test(row.default ?? '0');
  const isJson = checkedAsJson && declared.kind === 'text';
  const type: ValueType = isFlag ? { kind: 'boolean', native } : isJson ? { kind: 'json', native } : declared;
  const lostLabels = type.kind === 'text' && (native === 'enum' || native === 'set');
  return {
    name: row.name ?? '',
    sqlType: isJson && native === 'longtext' ? 'json' : sqlType,
    // Older servers call utf8mb3 by its first name.
    type: {
      ...type,
      collation: row.collation?.replace(/^utf8_/, 'utf8mb3_'),
      srid: row.srid === null ? undefined : Number(row.srid),
    },
    nullable,
    optional: nullable || autoIncrement || computed || row.default !== null,
    computed,
    autoIncrement,
    zeroDate: (type.kind === 'date' || type.kind === 'datetime') && /^'?0000-00-00/.test(row.default ?? ''),
    defaultsToNow: isCurrentTime(type, 'timestamp', row.default),
    updatesToNow: native === 'datetime' && /on update/i.test(extra),
    comment: row.comment || undefined,
    doubt: lostLabels
      ? 'The server lists an emoji in a label as "?", so a type with such a label is a string. Give its labels in an override'
      : type.kind === 'other'
        ? unknownType(sqlType)
        : undefined,
  };
}
