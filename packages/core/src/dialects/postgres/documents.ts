import { Value } from '../../pieces/bound.js';
import { call, q, type SqlPart } from '../../pieces/piece.js';
import type { Documents, JsonPath } from '../dialect.js';
import { arrayText } from './text-forms.js';

const steps = (path: JsonPath) => q`${new Value(arrayText(path))}::text[]`;
const typeOf = (document: SqlPart) => q`jsonb_typeof(${document}::jsonb)`;

export const documents: Documents = {
  typeOf,
  length: (array) => q`jsonb_array_length(${array}::jsonb)`,
  contains: (document, part) => q`${document}::jsonb @> ${part}`,
  elements: (document) =>
    q`select * from jsonb_array_elements(case when ${typeOf(document)} = 'array' then ${document}::jsonb end) with ordinality as "e." (value, position)`,
  of: ({ sql, type }) => q`coalesce(${type.kind === 'json' ? q`${sql}::jsonb` : call('to_jsonb', sql)}, 'null')`,
  checksKeys: false,
  set: (document, path, value) => q`jsonb_set(${document}::jsonb, ${steps(path)}, ${value})`,
  merge: (object, entries) =>
    q`(${object}::jsonb || ${call('jsonb_build_object', ...entries.flatMap(([key, value]) => [q`${new Value(key)}::text`, value]))})`,
  remove: (document, path) => q`(${document}::jsonb #- ${steps(path)})`,
};
