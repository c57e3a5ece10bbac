/** SQL files as export tools, platforms and other migration tools write them. */

import { splitStatements, syntaxes } from '@sqlgen/migrate';
import { generate, type Options } from 'sqlgen/codegen';
import { describe, expect, test, vi } from 'vitest';
import { guessDialect } from '../../packages/codegen/src/throwaway/guess-dialect.js';
import { engines } from '../support/engines.js';
import { sqlgen, workspace, write } from './workspace.js';

async function read(options: Options) {
  const { snapshot, warnings } = await generate({ from: 'm', ...options });
  const columns = snapshot.tables.flatMap((table) =>
    table.columns.map(({ name, labels }) => `${table.name}.${name}${labels ? `(${labels})` : ''}`),
  );
  return { columns, warnings: warnings.join('\n') };
}

test.each([
  ['DELIMITER //\nUSE shop//\nselect 1//', ['USE shop', 'select 1']],
  ['delimiter $$\nuse `my shop`$$\nuse shop $$ select 1$$', ['use `my shop`', 'use shop', 'select 1']],
  ["delimiter '//'\nuse shop\nuse `a b` -- why\nselect 1//", ['use shop', 'use `a b` -- why', 'select 1']],
  [
    'delimiter //\nuse a;\ndrop procedure if exists p;\ncreate procedure p() begin do 1; end;//\n\\d ;\nselect 1\\G\nb',
    ['use a', 'drop procedure if exists p', 'create procedure p() begin do 1; end;', 'select 1', 'b'],
  ],
])('the delimiter ends a statement as in the mysql client (%#)', (text, statements) => {
  expect([...splitStatements(text, syntaxes.mysql, '')].map((each) => each.text)).toEqual(statements);
});

test.each([
  ['-- phpMyAdmin SQL Dump\n-- version 5.2.1\n-- Server version: 10.11.2-MariaDB\n', 'mariadb'],
  ['-- phpMyAdmin SQL Dump\n-- Version du serveur : 10.4.32-MariaDB-log\n', 'mariadb'],
  ['-- phpMyAdmin SQL Dump\n-- Server version: 8.0.36\n', 'mysql'],
  ['-- MySQL dump 10.13  Distrib 8.0.36\n-- Server version\t5.5.5-10.11.2-MariaDB\n', 'mariadb'],
  ['-- MariaDB dump 10.19  Distrib 10.11.2-MariaDB\n-- Server version\t8.4.0\n', 'mysql'],
  ['-- Adminer 4.8.1 MySQL 10.11.2-MariaDB dump\n', 'mariadb'],
  ['-- Adminer 4.8.1 PostgreSQL 15.4 dump\n', 'postgres'],
  ['-- Server version:               8.0.30 - MySQL Community Server\n-- HeidiSQL Version: 12\n', 'mysql'],
  ['# Sequel Ace SQL dump\n# Host: 127.0.0.1 (MySQL 5.5.5-10.11.2-MariaDB)\n', 'mariadb'],
  ['/*\n Source Server Type    : SQLite\n*/', 'sqlite'],
  ['--\n-- PostgreSQL database cluster dump\n', 'postgres'],
])('the header tells the dialect (%#)', (head, dialect) => {
  workspace({ 'a.sql': head });
  expect(guessDialect('a.sql', { connection: () => undefined })).toBe(dialect);
});

describe('SQLite', () => {
  const options = { dialect: 'sqlite' } as const;

  test('a name in double quotes is a string where no column has it', async () => {
    workspace({
      'm/1.sql': `create table t (id int, s text check (s in ("open", "done", "it's")));
        create table u (done text);
        insert into "t" ("id", "s") values (1, "open"), (2, "it's");
        insert into u values ("yes");
        create index live on t (id) where s <> "done";
        create trigger log after update on t begin insert into u values ("changed"); end;
        create view open as select id, "s" from t where s = "open";
        update t set s = "done" where exists (select 1 from u where "done" = 'yes');
        alter table u rename to v;
        create table proof (n int check (n = 2));
        insert into proof select count(*) from t where s = 'done';
        drop table proof;
        create view late as select id from t where s = "done";`,
    });
    expect(await read(options)).toMatchObject({
      columns: ['late.id', 'open.id', 'open.s', 't.id', "t.s(open,done,it's)", 'v.done'],
      warnings: expect.stringContaining('when they read the view: late'),
    });
    write({ 'm/2.sql': '\nupdate t set s = done;' });
    await expect(read(options)).rejects.toThrow('m/2.sql:2: no such column: done');
  });

  test('placeholders are filled from the config, or named', async () => {
    const [prefix, column] = ['prefix', 'Column'].map((name) => `\${${name}}`);
    workspace({ 'm/V1__a.sql': `-- \${note}\ncreate table "${prefix}t" (\n${column} text default '\${kept}');` });
    await expect(read(options)).rejects.toThrow(`m/V1__a.sql:2: no value is given for ${prefix}, ${column}. Give`);
    write({ 'sqlgen.config.json': '{ "placeholders": { "prefix": "app_", "column": "a" } }' });
    expect((await read(options)).columns).toEqual(['app_t.a']);
  });
});

describe.each(engines.filter(({ name }) => name === 'mariadb'))('$name', ({ dialect }) => {
  test('of several databases the last is read with a warning, and another can be chosen', async () => {
    workspace({
      'm/1.sql': `create database shop; delimiter //\nUSE shop//\ncreate table a (id int)//\ndelimiter ;
        create database blog; use blog; create table b (id int);`,
    });
    expect(await read({ dialect })).toEqual({
      columns: ['b.id'],
      warnings: expect.stringMatching(/databases blog, shop, and only blog is read.*--default-schema/),
    });
    expect(await read({ dialect, defaultSchema: 'shop' })).toEqual({ columns: ['a.id'], warnings: '' });
  });

  test('each part of a file is read in the character set that it names', async () => {
    workspace({
      'm/1.sql': Buffer.concat([
        Buffer.from("/*!40101 SET NAMES latin1 */;\ncreate table a (x enum('\xe9', '\x80'));\n", 'latin1'),
        Buffer.from("/*!40101 SET character_set_client = utf8 */;\ncreate table b (x enum('é'));\n"),
        Buffer.from("/*!40101 SET character_set_client = @saved */;\ninsert into b values ('\xe9');\n", 'latin1'),
        Buffer.from("set names 'cp1251';\ncreate table c (x enum('\xe9')) charset utf8mb4;", 'latin1'),
      ]),
    });
    expect((await read({ dialect })).columns).toEqual(['a.x(é,€)', 'b.x(é)', 'c.x(й)']);
  });
});

describe.each(engines.filter(({ name }) => name === 'postgres'))('$name', ({ dialect }) => {
  test('a file runs in one transaction where it can', async () => {
    workspace({
      'm/1.sql': "create schema app; create table t (id int); create type state as enum ('a');",
      'm/2.sql': 'lock table t; set local search_path to app; create table u (id int);',
      'm/3.sql': "create table v (id int); alter type state add value 'b'; alter table v add s state default 'b';",
      'm/4.sql': '\\connect one\ncreate table w (id int); create index concurrently on w (id);',
      'm/5.sql': '\\connect two\ncreate table x (id int);',
    });
    expect(await read({ dialect, schemas: ['public', 'app'] })).toEqual({
      columns: ['app.u.id', 't.id', 'v.id', 'v.s(a,b)', 'w.id', 'x.id'],
      warnings: expect.stringContaining('in the databases one, two, which are read as one'),
    });
    write({ 'm/2.sql': 'lock table t;\nalter table gone add a int;' });
    await expect(read({ dialect })).rejects.toThrow('m/2.sql:2: relation "gone" does not exist');
  });

  test("Supabase's schemas are stood in for, and a missing extension says where to get it", async () => {
    workspace({
      'm/1.sql': `create extension if not exists "pg_graphql" with schema "graphql";
        create table profiles (key uuid default uuid_generate_v4(), id uuid default auth.uid() references auth.users);
        create function welcome() returns trigger language plpgsql as $$ begin return new; end $$;
        create trigger welcome after insert on auth.users for each row execute function welcome();
        insert into storage.buckets (id, name) values ('avatars', 'avatars');`,
      'm/2.sql': 'create view emails as select email, extensions.uuid_generate_v4() as key from auth.users;',
    });
    expect(await read({ dialect })).toMatchObject({
      columns: ['emails.email', 'emails.key', 'profiles.key', 'profiles.id'],
      warnings: expect.stringMatching(/stand-ins were made: auth, extensions, storage.*pg_graphql/s),
    });
    write({ 'm/3.sql': 'create extension not_shipped;' });
    await expect(read({ dialect })).rejects.toThrow(/m\/3.sql:1: .*not_shipped.*--image.*--url/);
  });

  test('--binary chooses the server, whatever the environment prefers', async () => {
    workspace({ 'm/1.sql': 'create table t (id int);', 'sqlgen.config.json': '{ "image": "postgres:16" }' });
    vi.stubEnv('SQLGEN_TEST_RUNTIME', 'docker');
    expect(await sqlgen('pull', '--from', 'm', '--dialect', dialect, '--binary', 'bin/postgres')).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/PostgreSQL is not at .*bin.postgres/),
    });
  });
});
