import { call, q, type SqlPart } from '../../pieces/piece.js';
import type { Documents, Typed } from '../dialect.js';
import { standardDocuments } from '../standard.js';

function jsonText({ sql, type: { kind } }: Typed): SqlPart {
  if (kind === 'json') return sql;
  if (kind === 'boolean') return q`elt(${sql} + 1, 'false', 'true')`;
  // Adding zero drops ZEROFILL's padding and prints a FLOAT in full.
  if (kind === 'float') return q`concat(${sql} + 0e0, if(false, space(16), ''))`;
  return kind.endsWith('int') ? q`concat(${sql} + 0)` : q`json_quote(convert(${sql} using utf8mb4))`;
}

const create = (): Documents => ({
  ...standardDocuments,
  typeOf: (document) => q`lower(json_type(${document}))`,
  length: (array) => call('json_length', array),
  contains: (document, part) => call('json_contains', document, part),
  // JSON_TABLE loses a reference to the outer query. So it reads a derived table, WHERE repeats the reference, and limits
  // keep both from being merged.
  elements: (document) =>
    q`select value, position from (select ${document} as d limit 1) as \`d.\`, json_table(\`d.\`.d, '$[*]' columns (value json path '$', position for ordinality)) as \`e.\` where json_type(${document}) = 'ARRAY' limit 18446744073709551615`,
  // MariaDB has no cast to JSON.
  of: (value) => q`json_extract(ifnull(${jsonText(value)}, 'null'), '$')`,
  checksKeys: true,
});

export const documents: Documents = /* @__PURE__ */ create();
