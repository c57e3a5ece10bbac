import { column, type Traits } from './specimen.js';

const as = (form: NonNullable<Traits['override']>['as']): Traits => ({ override: { as: form } });

const texts = "'' | 'a''\\%_' | '😀' | '007' | 'z' || char(10, 0) || '\"'";
const moments = "'0001-01-01 00:00:00' | '9999-12-31 23:59:59' | '2024-02-29 12:00:00.250' | '2024-02-29 12:00:00'";
const iso =
  "'2024-02-29T12:00:00.000Z' | '2024-02-29T00:00:00.250Z' | '2100-01-01T00:00:00.000Z' | '1969-12-31T23:59:59.000Z'";
const zeros = (time: string) => ['0000-00-00', '2020-01-02', '2030-01-01'].map((day) => `'${day}${time}'`).join(' | ');
const documents = `'{"a": [1, "é😀", null]}' | '"text"' | '1.5' | 'true' | '[]'`;
const mixed = "1 | 'a' | 1.5 | '' | -9223372036854775808";

export const sqliteColumns = [
  column('integer', '-9007199254740991 | 9007199254740991 | 0'),
  column('integer', '-9223372036854775808 | 9223372036854775807 | 9223372036854775806', as('bigint')),
  column('bigint', '10 | 9 | 9223372036854775807', as('string')),
  column('tinyint unsigned', '0 | 255'),
  column('int', '0 | 1', as('boolean')),
  column('boolean', '0 | 1'),
  column('tinyint(1)', '0 | 2', as('number')),
  column('year', '0 | 2024'),
  column('real', '0.1 | 1.7976931348623157e308 | -5e-324 | 0.30000000000000004 | 1'),
  column('float', '11.4 | 9e999 | -9e999', { loss: 'refused' }),
  column('decimal(10, 2)', '0 | -99999999.99 | 0.1 | 12'),
  column('numeric', '1e-40 | 1.5 | 9007199254740991'),
  column('decimal(10, 2)', '0.1 | -12345678.91 | 12', as('string')),
  column('text', texts),
  column('varchar(9) collate nocase', "'a' | 'B' | 'c' | 'é' | 'É'"),
  column('text collate rtrim', "'a ' | 'b' | ''"),
  column('clob', texts),
  column('text', "'a' | 'b'", { override: { labels: ['b', 'a'] } }),
  column('text', "'z' | 'm' | 'a'", { override: { labels: ['z', 'a'], open: true } }),
  column('uuid', "'00000000-0000-0000-0000-000000000000' | 'f0000000-0000-1000-8000-000000000001'"),
  column('blob', "x'' | x'00' | x'ff00' | x'5c27'"),
  column('text', "x'' | x'ff00'", as('Uint8Array')),
  column('json', documents, { loss: 'spelling' }),
  column('text', documents, { ...as('JsonValue'), loss: 'spelling' }),
  column('json', `'{"a": 1}' | '"text"' | '[]'`, as('string')),
  column('date', "'0001-01-01' | '9999-12-31' | '2024-02-29'"),
  column("date not null default '0000-00-00'", zeros('')),
  column('time', "'00:00:00' | '23:59:59.5' | '09:05'"),
  column('datetime', moments),
  column('text', moments, as('Date')),
  column('datetime', moments, { override: { stored: 'text' } }),
  column('datetime', iso, as('string')),
  column('datetime', iso, { loss: 'spelling' }),
  column('datetime', iso, { loss: 'spelling', indexed: false }),
  column('datetime', "'2024-02-29 23:00:00-05:00' | '2024-03-05 01:00:00+09:00'", { loss: 'spelling' }),
  column('datetime', "'2024-02-28' | '2024-02-29 12:00' | '2024-03-01 12:00:00.250000'", { loss: 'spelling' }),
  column('datetime', iso, { override: { stored: 'iso' } }),
  column('datetime', '0 | 4102444800001 | -1 | 1709208000250', { override: { stored: 'milliseconds' } }),
  column('integer', '0 | 4102444800 | -1 | 1709208000', { override: { stored: 'seconds' } }),
  column("datetime not null default '0000-00-00 00:00:00'", zeros(' 00:00:00')),
  column("timestamp default '0000-00-00 00:00:00'", zeros(' 00:00:00'), { loss: 'zero' }),
  column('', mixed, { ...as('string'), loss: 'spelling' }),
  column('blob', "x'' | x'c3a9' | 'a'", { ...as('string'), loss: 'spelling' }),
  column('int_or_string', mixed, as('string')),
  column('', '1 | 2.5', as('number')),
];
