import { Value } from '../../pieces/bound.js';
import { q, type SqlPart } from '../../pieces/piece.js';
import { toHex } from '../../values/bytes.js';
import { isBytes } from '../../values/realms.js';
import { isFiner } from '../../values/value-types.js';
import type { Writing } from '../dialect.js';
import { nullAsZero } from '../zero-dates.js';
import { isSpatial } from './reading.js';

export const writingOf = (name: 'mysql' | 'mariadb'): Writing => ({
  defaultOf: () => 'default',
  keepingSrid: (value, old, type) =>
    isSpatial(type) && type.srid === undefined
      ? q`st_geomfromtext(st_astext(${value}), coalesce(nullif(st_srid(${value}), 0), st_srid(${old}), 0))`
      : undefined,
  assigned: (value, to) => {
    // MySQL would round the seconds.
    const length = String(to.scale ? 20 + to.scale : 19);
    const cuts = name === 'mysql' && isFiner(value.type, to);
    return nullAsZero(cuts ? q`left(cast(${value.sql} as datetime(6)), ${length})` : value.sql, to);
  },
  // INSERT IGNORE would also swallow a bad value or a broken foreign key.
  duplicates: {
    // SQL has no SIGNAL in an expression. An overflow is an error in every mode, and its message shows which sum it was.
    require: (test, failure) =>
      q`1844674407370955161${failure === 'sqlgen_key' ? '3' : '4'} + 3 * (${test} is not true)`,
    report: (id) => `last_insert_id(${id})`,
  },
  incoming: (column) => `values(${column})`,
  // Text is equal in spite of its case, and an exact number is compared with text as a float.
  isUnchanged({ sql, type: { kind } }, value) {
    const exact = (side: SqlPart) => {
      if (kind === 'decimal' || kind === 'bigint')
        return q`cast(${side} as decimal(65, ${kind === 'bigint' ? '0' : '30'}))`;
      return /^(text|json|enum|set)$/.test(kind) ? q`cast(convert(${side} using utf8mb4) as binary)` : side;
    };
    return q`${exact(sql)} <=> ${exact(q`(${value})`)}`;
  },
  // Every value travels as a JSON string, which no parser rounds.
  givenRows: (types, rows, keys) => {
    const text = (value: unknown) => (value === null ? null : isBytes(value) ? toHex(value) : String(value));
    const columns = types.map(({ kind, unsigned, collation }, i) => {
      const asText = `longtext character set utf8mb4${i < keys ? ` collate ${collation}` : ''}`;
      const type = /int$|boolean/.test(kind) ? `bigint${unsigned ? ' unsigned' : ''}` : asText;
      return `column${i + 1} ${type} path '$[${i}]' error on error`;
    });
    const table = q`json_table(${new Value(JSON.stringify(rows.map((row) => row.map(text))))}, '$[*]' columns (${columns.join(', ')}))`;
    // MySQL refuses a locking read that has JSON_TABLE in its own FROM.
    return name === 'mysql' ? q`(select * from ${table} as given)` : table;
  },
  givenCell: ({ sql, type }) => (type.kind === 'binary' ? q`unhex(${sql})` : sql),
  replace: true,
  rowId: undefined,
  refusesSeveral: true,
  limited: true,
  joinsTarget: true,
  readsTarget: name === 'mariadb',
  assignsInOrder: true,
});
