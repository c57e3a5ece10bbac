import { call, q, type SqlPart } from '../../pieces/piece.js';
import type { Documents, Typed } from '../dialect.js';
import { standardDocuments } from '../standard.js';

function jsonText({ sql, type: { kind } }: Typed): SqlPart {
  if (kind === 'json') return sql;
  if (kind === 'boolean') return q`case ${sql} when 1 then 'true' when 0 then 'false' end`;
  // QUOTE keeps every digit of a float. Text is joined to nothing, so that none passes for JSON.
  return /int|float/.test(kind) ? q`nullif(quote(${sql}), 'NULL')` : q`json_quote(${sql} || '')`;
}

const create = (): Documents => ({
  ...standardDocuments,
  typeOf: (document) => call('json_type', document),
  length: (array) => call('json_array_length', array),
  of: (value) => q`json(ifnull(${jsonText(value)}, 'null'))`,
  checksKeys: false,
});

export const documents: Documents = /* @__PURE__ */ create();
