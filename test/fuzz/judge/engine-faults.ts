/** Wrong answers of engines to valid SQL, which sqlgen does not work around. Each is kept as hand-written SQL. */

import type { Engine } from '../../support/engines.js';
import type { Variant } from './installation.js';

export interface EngineFault {
  readonly name: string;
  readonly engines: readonly Engine['name'][];
  /** On `SAMPLE_TABLES`. */
  readonly sql: string;
  /** Its rows by the standard, each as its values with spaces between. */
  readonly right: readonly string[];
  /** What a statement must hold to be suspected of it. */
  readonly form: RegExp;
  /** What makes the answer right: a change that must make no difference, or the same text on another server. */
  readonly remedy: Omit<Variant, 'on'> | 'another server';
}

export const SAMPLE_TABLES = `
  create table a (id integer primary key, n integer, s varchar(20), t time);
  insert into a values (1, 10, 'x', '09:30:00'), (2, 20, 'y', '10:00:00'), (3, null, null, null), (4, 20, 'x', '09:30:00');
  create table b (id integer primary key, a_id integer, n integer);
  create index b_a on b (a_id);
  insert into b values (1, 1, 10), (2, 1, null), (3, 2, 30), (4, null, 10), (5, null, 5), (6, 1, 20), (7, 2, 20);
  create table d (id integer primary key, day date);
  insert into d values (1, '2024-01-31'), (2, null), (3, '2024-02-29');
  create table c (id integer primary key, k integer);
  create index c_k on c (k);
  insert into c values (-1, null), (0, null), (2, null), (4, null), (5, null), (6, null), (12, null), (1, 1), (3, 3), (-7, 12);`;

export const ENGINE_FAULTS: readonly EngineFault[] = [
  {
    name: 'the offset of a distinct query that selects only constants is ignored',
    engines: ['mariadb'],
    sql: 'select distinct 1 from a limit 5 offset 1',
    right: [],
    form: /select distinct .* offset /,
    remedy: 'another server',
  },
  {
    name: 'the minimum or maximum of a computed time cannot be compared',
    engines: ['mysql'],
    sql: "select count(*) from a having min(coalesce(t, t)) = cast('09:30:00' as time)",
    right: ['4'],
    form: /(min|max)\((distinct )?\(?(case|coalesce|nullif|greatest|least|if\(|select)/,
    remedy: 'another server',
  },
  {
    name: 'NOT IN is true, not NULL, where a correlated aggregate of dates is NULL',
    engines: ['mariadb'],
    sql: 'select id from d where day not in (select max(x.day) from d x where x.id = d.id + 1)',
    right: [],
    form: / in \(select /,
    remedy: 'another server',
  },
  {
    name: 'a semijoin rounds a constant fraction to look it up in an index of integers',
    engines: ['mysql', 'mysql8'],
    sql: 'select id from b where a_id in (select 1.2e0 + 0e0 from a where a.n <> a.id)',
    right: [],
    form: / in \(select /,
    remedy: { off: ['semijoin'] },
  },
  {
    name: 'a materialized semijoin in an ON drops an equality with a subquery',
    engines: ['mysql8'],
    sql: `select b.id from a left join b on exists (
      select 1 from b y where (select x.id from a x where x.id = b.a_id) = y.a_id and y.n = 5) where a.id = 1`,
    right: ['null'],
    form: / on .*\(select .*\(select /,
    remedy: { off: ['materialization'] },
  },
  {
    name: 'a window over what is known to be one row ignores its frame',
    engines: ['mysql8'],
    sql: 'select min(sum(id)) over (order by max(n) rows between 2 preceding and 1 preceding) from a',
    right: ['null'],
    form: / over \(.* (rows|range) between /,
    remedy: 'another server',
  },
  {
    name: 'a window beside `group_concat` undoes the order of the groups',
    engines: ['mariadb'],
    sql: 'select id, rank() over (order by id desc), group_concat(s) from a group by id order by id limit 1',
    right: ['1 4 x'],
    form: /^(?=.* over \().*group_concat\(/s,
    remedy: 'another server',
  },
  {
    name: 'a constant of an outer-joined derived table is folded as if it were never NULL',
    engines: ['mysql8'],
    sql: 'select a.id from a left join (select -2147483648 as v from b where b.id > 9) d on true where a.id > d.v',
    right: [],
    form: /(left|right) join /,
    remedy: { off: ['derived_merge'] },
  },
  {
    name: 'a correlated INTERSECT or EXCEPT keeps the rows of its last run',
    engines: ['mysql8'],
    sql: 'select id from a where exists (select id from b where b.id = a.id * 2 except select n from b)',
    right: ['1', '2', '3'],
    form: /\(select .* (intersect|except) /,
    remedy: { off: ['hash_set_operations'] },
  },
  {
    name: 'a lateral join finds no rows under an ORDER BY and LIMIT on the table before it',
    engines: ['mysql8'],
    sql: `select a.s from a join lateral (
      select b.id from b where b.n = a.n order by b.a_id limit 2) d on true order by a.s limit 1`,
    right: ['x'],
    form: / lateral /,
    remedy: { rewrite: (sql) => sql.replace(/^select (distinct )?/, '$&sql_buffer_result ') },
  },
  {
    name: 'a loose index scan for DISTINCT or GROUP BY loses the NULLs',
    engines: ['mysql'],
    sql: 'select distinct k from c where id not in (-7, -1, 12)',
    right: ['null', '1', '3'],
    form: /distinct | group by /,
    remedy: { off: ['use_index_extensions'] },
  },
  {
    name: 'NOT IN drops the correlated filter on a derived table',
    engines: ['mysql8'],
    sql: `select id from a where n not in (
      select d.n from (select n, a_id from b where n is not null limit 100) d where d.a_id = a.id)`,
    right: ['3', '4'],
    form: / in \(select .* from \(select .* where /,
    remedy: 'another server',
  },
  {
    name: 'a subquery that runs again puts NULL and 0 in one group',
    engines: ['mysql8'],
    sql: `select a.id, d.g from a, lateral (
      select b.n * 0 as g, count(*) from b where b.a_id = 1 + a.id * 0 group by 1) d where a.id < 3`,
    right: ['1 0', '1 null', '2 0', '2 null'],
    form: /\(select .* group by /,
    remedy: { rewrite: (sql) => sql.replace(/\bselect (distinct )?/g, '$&sql_big_result ') },
  },
];
