import { type DialectName, SqlgenError } from '@sqlgen/core';
import { engineOfUrl } from '@sqlgen/drivers';
import { headOf } from '@sqlgen/migrate';
import type { Settings } from '../config/settings.js';

type Heads = readonly (readonly [RegExp, DialectName])[];

/** A comment that describes the server, in the words of the usual export tools, some of which translate them. */
const about = (server: string) =>
  new RegExp(`^(?:--|#| +Source|MySQL -)(?=.*(?:serv|versi|host|adminer|^MySQL -)).*${server}`, 'im');

/** The server that was dumped counts, not the client that dumped it. */
const servers: Heads = [
  [/^-- Server version\s+\d[\d.]*(?!.*mariadb)/im, 'mysql'],
  [about('\\d-MariaDB'), 'mariadb'],
  [/^(-- (MariaDB dump|MySQL dump.*MariaDB)| +Source Server Type\s*: MariaDB)/m, 'mariadb'],
  [/^-- MySQL dump/m, 'mysql'],
  [
    /^(-- (PostgreSQL database (cluster )?dump|Adminer \S+ PostgreSQL)| +Source Server Type\s*: PostgreSQL)/m,
    'postgres',
  ],
  [/^PRAGMA foreign_keys ?= ?OFF;$|^(-- Adminer \S+| +Source Server Type\s*:) SQLite/im, 'sqlite'],
];

/** These tools serve MariaDB too, so a URL knows better. */
const tools: Heads = [
  [
    /^(-- (phpMyAdmin|MySQL (Workbench|Script)|Adminer \S+ MySQL|HeidiSQL)|# Sequel (Ace|Pro)|SQLyog| +Source Server Type\s*: MySQL)/m,
    'mysql',
  ],
  [/^-- Server version:\s+\d[\d.]*/m, 'mysql'],
];

/** The engine that the header of the first file names, or else that of the project's own database. */
export function guessDialect(firstFile: string, settings: Pick<Settings, 'connection'>): DialectName {
  const head = headOf(firstFile);
  const find = (heads: Heads) => heads.find(([pattern]) => pattern.test(head))?.[1];
  const dumped = find(servers);
  if (dumped) return dumped;
  const url = settings.connection();
  const named = typeof url === 'string' && (engineOfUrl(url) ?? (/^(sqlite3?|file):/i.test(url) && 'sqlite'));
  const dialect = named || find(tools);
  if (dialect) return dialect;
  throw new SqlgenError('Say which engine the SQL files are for, with --dialect mysql, mariadb, postgres or sqlite.');
}
