import type { DialectName } from '@sqlgen/core';
import type { Syntax } from './syntax.js';

/** Matches a MySQL statement by its first words, also inside the versioned comment of a dump. */
export const mysqlStatement = (words: string): RegExp => new RegExp(`^(?:/\\*M?!\\d*\\s*)?(?:${words})`, 'i');

const setsCharset =
  'set\\s+(?:names\\b|character\\s+set\\b|charset\\b|(?:session\\s+|@@(?:session\\.)?)?character_set_client\\s*=)';

const mysql: Syntax = {
  lineComment: /#|--(?!\S)/,
  codeComment: /\/\*M?!/,
  quote: /['"`]/,
  closing: (opening) => ({ end: opening, escapes: opening !== '`' }),
  nameQuotes: ['`'],
  command:
    /delimiter[ \t]|use[ \t]+(?:`[^`\n]*`|[^\s;`]+)[ \t]*(?:(?:#|-- )[^\n]*)?\n(?!\s*;)|source[ \t]|\\(?!g)|\/\*M?!999999\\-/i,
  delimiter: /^(?:delimiter|\\d)\s+(['"`]?)(\S+)\1/i,
  // Drizzle's hand-written files may have its mark in place of a semicolon.
  terminator: /\\g|--> statement-breakpoint/,
  simple:
    /^(drop|use|set(?!\s+statement\b)|insert|replace|update|delete|select|call|grant|truncate|rename|(create|alter)\s+(or\s+replace\s+)?(unique\s+)?(table|index|view|database|schema))\b/i,
  compound:
    /^(create\s+(or\s+replace\s+)?(definer\s*=\s*\S+\s+)?(aggregate\s+)?(trigger|procedure|function|event)|begin\s+not\s+atomic)\b/i,
  encoding: new RegExp(`(?:^|;)[ \\t]*(?:/\\*M?!\\d*\\s*)?${setsCharset}\\s*['"\`@]?(\\w+)`, 'gim'),
  // The text is already decoded, and goes as UTF-8.
  skipped: [/^\/\*M?!999999\\-/, mysqlStatement(`${setsCharset}(?!\\W*utf8mb4)[^,]*$`)],
  refused: [[/^(source\s|\\)/i, 'This is a command of the mysql client. Remove it, and give each file on its own']],
};

const setsEncoding = '(?:set\\s+(?:session\\s+|local\\s+)?(?:client_encoding\\s*(?:=|to)|names\\b)|\\\\encoding\\b)';

const postgres: Syntax = {
  lineComment: /--/,
  nestedComments: true,
  quote: /e?'|"|\$(?:[a-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/i,
  closing: (opening) => (/^e'/i.test(opening) ? { end: "'", escapes: true } : { end: opening, escapes: false }),
  nameQuotes: ['"'],
  command: /\\/,
  compound: /^create\s+(or\s+replace\s+)?(function|procedure)\b/i,
  rowsFollow: /^copy\b.*\bfrom\s+stdin\b/is,
  encoding: new RegExp(`(?:^|;)[ \\t]*${setsEncoding}\\s*['"]?([\\w-]+)`, 'gim'),
  skipped: [
    /^\\(restrict|unrestrict|echo|qecho|timing|pset|set\s+(ON_ERROR_STOP|ECHO|QUIET|VERBOSITY))(\s|$)/i,
    new RegExp(`^${setsEncoding}`, 'i'),
  ],
  refused: [
    [/^\\(?!c(onnect)?(\s|$))/, 'This is a command of psql. Remove it, and give a file that it includes on its own'],
  ],
};

const sqlite: Syntax = {
  lineComment: /--/,
  quote: /['"`[]/,
  closing: (opening) => ({ end: opening === '[' ? ']' : opening, escapes: false }),
  nameQuotes: ['"', '`', '['],
  command: /\./,
  compound: /^create\s+(temp(orary)?\s+)?trigger\b/i,
  skipped: [
    /^\.(bail|echo|headers?|mode|print|timer|timeout|dbconfig|exit|quit)\b/,
    // The shell's .schema lists the tables that SQLite makes by itself.
    /^create\s+table\s+(if\s+not\s+exists\s+)?["'`[]?sqlite_/i,
  ],
  refused: [[/^\./, 'This is a command of the sqlite3 shell. Remove it, and give a file that it reads on its own']],
};

export const syntaxes: Record<DialectName, Syntax> = { mysql, mariadb: mysql, postgres, sqlite };
