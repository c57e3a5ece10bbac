import { alterTable, column, createIndex, createTable, dropTable, QueryBuildError, sql, ValueError } from 'sqlgen';
import { describe, expect, test } from 'vitest';

const teams = createTable('teams', { id: column.int().autoIncrement(), name: column.varchar(20) });

describe('what does not compile is refused at run time too', () => {
  test('a key on an unknown column', () => {
    const unknown = 'Unknown column "nmae" of teams';
    // @ts-expect-error
    expect(() => teams.unique(['nmae'])).toThrow(unknown);
    // @ts-expect-error
    expect(() => teams.primaryKey(['nmae'])).toThrow(unknown);
    // @ts-expect-error
    expect(() => teams.index([{ column: 'nmae' }])).toThrow(unknown);
    // @ts-expect-error
    expect(() => teams.foreignKey(['nmae'], 'other', ['id'])).toThrow(unknown);
    // @ts-expect-error
    expect(() => teams.foreignKey(['id'], teams, ['nmae'])).toThrow(unknown);
    // @ts-expect-error
    expect(() => createTable('t', { team: column.int().references(teams, 'nmae') })).toThrow(unknown);
    // @ts-expect-error
    expect(() => createIndex(teams, ['nmae'])).toThrow(unknown);
    // @ts-expect-error
    expect(() => alterTable(teams).addIndex(['nmae'])).toThrow(unknown);
  });

  test('a key on a column that has been dropped or renamed', () => {
    // @ts-expect-error
    expect(() => alterTable(teams).dropColumn('name').addIndex(['name'])).toThrow('Unknown column "name"');
    // @ts-expect-error
    expect(() => alterTable(teams).renameColumn('name', 'title').addUnique(['name'])).toThrow('Unknown column "name"');
  });

  test('a key with no columns, uneven sides or an unknown option', () => {
    // @ts-expect-error
    expect(() => teams.unique([])).toThrow('a list of columns');
    // @ts-expect-error
    expect(() => teams.foreignKey(['id', 'name'], 'other', ['id'])).toThrow('pairs 2 columns with 1');
    // @ts-expect-error
    expect(() => teams.foreignKey(['id'], 'other', ['id'], { ondelete: 'cascade' })).toThrow(
      'Unknown option "ondelete"',
    );
    // @ts-expect-error
    expect(() => teams.foreignKey(['id'], 'other', ['id'], { onDelete: 'cascade, x' })).toThrow('Unknown action');
    // @ts-expect-error
    expect(() => teams.check('c', 'id > 0')).toThrow('sql tag');
  });

  test('a modifier or default that the type does not take', () => {
    // @ts-expect-error
    expect(() => column.text().unsigned()).toThrow('has no unsigned()');
    // @ts-expect-error
    expect(() => column.float().autoIncrement()).toThrow('has no autoIncrement()');
    // @ts-expect-error
    expect(() => createTable('t', { a: column.enum(['x']).default('y') })).toThrow('"t.a" takes one of "x"');
    // @ts-expect-error
    expect(() => createTable('t', { a: column.int().default(null) })).toThrow('is not nullable()');
    // @ts-expect-error
    expect(() => createTable('t', { a: 'int' })).toThrow('must be made with column');
  });
});

test.each([
  column.tinyint().default(128),
  column.int().default(-1).unsigned(),
  column.year().default(1800),
  column.decimal(4, 2).default('1.005'),
  column.varchar(2).default('abc'),
  column.datetime(0).default(new Date(1)),
  column.time().default('10:00:00.5'),
])('a default that would be cut or rounded is refused (%#)', (a) => {
  expect(() => createTable('t', { a })).toThrow(ValueError);
});

test.each([
  [() => createTable('t', {}), 'at least one column'],
  [() => createTable('a\0b', { a: column.int() }), 'NUL'],
  [() => teams.primaryKey(['name']), 'two primary keys'],
  [() => createTable('t', { a: column.int().nullable().primaryKey() }), 'cannot be nullable'],
  [() => teams.foreignKey(['name'], 'o', ['a'], { onDelete: 'set null' }), 'must be nullable()'],
  [() => column.enum(['a', 'a']), 'stands twice'],
  [() => column.native('int); drop table teams; --'), 'not the name of a type'],
  [() => column.varchar(1.5), 'whole number'],
  [() => alterTable('t').toSql('mysql'), 'changes nothing'],
  [() => alterTable('t').addColumn('a', column.int()).dropColumn('a'), 'use another'],
  [() => teams.check('c', sql`id in (select id from ${sql.table('o')})`).toSql('sqlite'), 'only values and sql.id()'],
  [() => dropTable('é'.repeat(32)).toSql('postgres'), 'longer than 63 bytes'],
  [() => createTable('t', { a: column.set(['x']) }).toSql('sqlite'), 'sqlite has no set type'],
  [() => createTable('t', { a: column.array(column.int()) }).toSql('mariadb'), 'mariadb has no array type'],
  [() => createTable('t', { a: column.enum(['x ']) }).toSql('mysql'), 'end in a space'],
  [() => createTable('t', { a: column.text().unique() }).toSql('mysql'), 'no key on all of a text column'],
  [() => teams.comment('😀').toSql('mariadb'), 'cannot keep an emoji'],
  [() => teams.index(['name'], { fullText: true }).toSql('postgres'), 'no FULLTEXT index'],
  [
    () => createTable('t', { a: column.datetime().defaultNow() }).toSql('mysql', { timezone: '+02:00' }),
    'column.timestamp()',
  ],
  [() => alterTable(teams).changeColumn('name', column.text()).toSql('sqlite'), 'Use db.run'],
])('a command that cannot be right names the cause (%#: $1)', (attempt, message) => {
  expect(attempt).toThrow(QueryBuildError);
  expect(attempt).toThrow(message);
});

test('a builder is not changed by its successors, or by the values that it was given', () => {
  const [labels, tags] = [['a'], ['x']];
  const table = createTable('t', { a: column.enum(labels), b: column.json().default(tags) });
  const before = table.toSql('sqlite');
  table.unique(['a']).ifNotExists();
  labels.push('b');
  tags.push('y');
  expect(table.toSql('sqlite')).toEqual(before);
});

test('the text for MySQL 8, which has defaults in SQL, checks and RENAME COLUMN', () => {
  const change = alterTable('t')
    .renameColumn('a', 'b')
    .dropCheck('old')
    .addColumn('tags', column.json().default([]))
    .addColumn('token', column.uuid().default(sql`uuid()`))
    .addCheck('positive', sql`b > ${0}`);
  expect(change.toSql('mysql')).toEqual([
    [
      'alter table `t`',
      'drop constraint `old`,',
      'rename column `a` to `b`,',
      "add `tags` json not null default ('[]'),",
      'add `token` char(36) not null default (uuid()),',
      'add constraint `positive` check (b > 0)',
    ].join('\n  '),
  ]);
});
