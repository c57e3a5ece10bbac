import { q, type SqlPart } from '../../pieces/piece.js';
import type { Writing } from '../dialect.js';

export const writingOf = (name: 'mysql' | 'mariadb'): Writing => ({
  defaultOf: () => 'default',
  assigned: ({ sql }) => sql,
  // INSERT IGNORE would also swallow a bad value or a broken foreign key.
  duplicates: {
    resetSkipped: 'set @sqlgen_skipped = 0, @sqlgen_allowed = 0',
    readSkipped: 'select @sqlgen_skipped',
    test: (allowed, column) =>
      q`if((@sqlgen_skipped := @sqlgen_skipped + 1 - (@sqlgen_allowed := ${allowed} is true)), ${column}, ${column})`,
    ifAllowed: (value, column) => q`if(@sqlgen_allowed, ${value}, ${column})`,
    reportId: (column) => q`if(last_insert_id(${column}), ${column}, ${column})`,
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
  replace: true,
  rowId: undefined,
  refusesSeveral: true,
  limited: true,
  joinsTarget: true,
  readsTarget: name === 'mariadb',
  assignsInOrder: true,
});
