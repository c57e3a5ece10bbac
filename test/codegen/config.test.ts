import { generate, type Options, pull } from 'sqlgen/codegen';
import { describe, expect, test, vi } from 'vitest';
import { contents, SHOP, sqlgen, sqlite, strictErrors, workspace, write } from './workspace.js';

const tableNames = async (options?: Options) => (await generate(options)).snapshot.tables.map(({ name }) => name);
const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');

describe('.env', () => {
  const files: Record<string, string | Buffer> = {
    'export and double quotes': 'export DATABASE_URL="sqlite:é.db" # the shop\n',
    'a byte-order mark and CRLF': '\ufeffDATABASE_URL=é.db\r\nOTHER=1\r\n',
    'UTF-16 from PowerShell': utf16('DATABASE_URL=é.db\r\n'),
    'UTF-16 without a mark': Buffer.from('DATABASE_URL=é.db\n', 'utf16le').swap16(),
    'references, in any order': `DATABASE_URL=\${KIND:-sqlite}:\${NAME}.$ENDING\nNAME=é\nENDING=db\nUNUSED=\${NOT_SET}`,
    'a comment in a code page': Buffer.concat([Buffer.from('# caf\xe9\n', 'latin1'), Buffer.from('DATABASE_URL=é.db')]),
  };

  test.each(Object.keys(files))('is read with %s', async (name) => {
    workspace({ '.env': files[name] ?? '' });
    sqlite(SHOP, 'é.db');
    expect(await tableNames()).toEqual(['authors', 'books']);
  });

  test('keeps a single-quoted $, and loses to the environment', async () => {
    workspace({ '.env': "HOME_DIR=x\nDATABASE_URL='a$HOME_DIR.db'" });
    sqlite('create table quoted (id int)', 'a$HOME_DIR.db');
    sqlite(SHOP);
    expect(await tableNames()).toEqual(['quoted']);
    vi.stubEnv('DATABASE_URL', 'shop.db');
    expect(await tableNames()).toEqual(['authors', 'books']);
  });

  const doubling = Array.from({ length: 40 }, (_, n) => `V${n + 1}=$V${n}$V${n}`).join('\n');

  test.each([
    [`DATABASE_URL=\${DB_FILE}`, 'DATABASE_URL in .env refers to DB_FILE, which is not set'],
    ['DATABASE_URL=sqlite:pa$sword', 'refers to a variable, which is not set. Set it, or keep a $ with single quotes'],
    ['DATABASE_URL=$A\nA=$DATABASE_URL', 'refers to itself'],
    [`V0=x\n${doubling}\nDATABASE_URL=$V40`, 'expands to more than 64 KiB'],
    [Buffer.from('DATABASE_URL=é.db', 'latin1'), 'is not UTF-8'],
    [`${'\n'.repeat(500_000)}x`, 'No database is named'],
    ['#'.repeat(2 ** 20 + 1), 'is larger than 1 MiB'],
  ])('names the cause of a failure (%#)', async (text, cause) => {
    workspace({ '.env': text });
    await expect(generate()).rejects.toThrow(cause);
  });
});

describe('the config file', () => {
  const typed = `import { defineConfig } from 'sqlgen/codegen';
    const file: string | undefined = process.env.SHOP_FILE;
    export default defineConfig({ url: file, envFile: 'local.env', out: 'types', exclude: ['auth*'] });`;

  test.each([
    ['sqlgen.config.ts', typed],
    ['sqlgen.config.ts', utf16(typed.replaceAll('\n', '\r\n'))],
    ['sqlgen.config.cjs', "module.exports = { connection: { file: 'shop.db' }, out: 'types', include: ['books'] };"],
    ['sqlgen.config.mjs', "export default { url: 'sqlite:shop.db', out: 'types', include: ['{books,films}'] };"],
    ['sqlgen.config.json', '\ufeff{ "url": "shop.db", "out": "types", /* not people */ "exclude": ["authors"], }'],
  ])('%s is loaded, with paths from its own folder (%#)', async (name, text) => {
    workspace({ [`app/${name}`]: text, 'app/local.env': 'SHOP_FILE=shop.db' });
    sqlite(SHOP, 'app/shop.db');
    expect((await sqlgen('pull', '--config', `app/${name}`)).stdout).toContain('to app/types: 1 table, 3 columns');
    expect(process.env.SHOP_FILE).toBeUndefined();
  });

  test('as JSON is data, and a slip in it is named by its line', async () => {
    workspace({ 'a.JSON': '{\n"url": "mysql://a:hunter2@b/*"\n"out": process.exit() }' });
    expect((await sqlgen('pull', '-c', 'a.JSON')).stderr).toBe('error: a.JSON:3: is not valid JSON.\n');
  });

  test('loses to flags, and wins over DATABASE_URL', async () => {
    workspace({
      'sqlgen.config.ts': "export default { url: 'shop.db', case: 'camel', out: 'a' }",
      '.env': 'DATABASE_URL=none.db',
    });
    sqlite(SHOP);
    sqlite('create table other_table (id int)', 'other.db');
    expect(await tableNames()).toEqual(['authors', 'books']);
    expect(await tableNames({ url: 'other.db' })).toEqual(['otherTable']);
    await sqlgen('pull', '--url', 'other.db', '--case', 'preserve', '--out', 'b');
    expect([contents('a'), contents('b')?.['schema.json']]).toEqual([
      undefined,
      expect.stringContaining('"other_table"'),
    ]);
  });

  test.each([
    [
      'export default { outDir: "x" }',
      'In sqlgen.config.ts, outDir is unknown. Choose from: url, connection, envFile, out,',
    ],
    [
      'export default { overrides: { columns: { "a.b": { typ: "X" } } } }',
      'overrides.columns.a.b.typ is unknown. Choose from: as, codec, type,',
    ],
    [
      'export default { case: "snake", include: "a" }',
      'include must be an array of strings; case must be one of preserve, camel',
    ],
    ['export default { url: { password: "hunter2" } }', 'url must be a string'],
    ['export default { url: "a.db", from: "x.sql" }', 'url and from each name a database'],
    ['export default { relations: { a: { "b.c": { rename: "d" } } } }', 'cannot hold a dot'],
    ['export default { relations: { a: { b: { columns: ["c"] } } } }', 'relations.a.b.table is missing'],
    ['export default { connection: { file: "shop.db", pasword: "hunter2" } }', 'pasword'],
    ['export const config = {}', 'has no default export'],
    ['export default []', 'it must be an object'],
    ['export default {\n  url: "mysql://a:hunter2@b" out: "x" }', 'sqlgen.config.ts:2:30: cannot be loaded'],
    ['import "./missing.js"; export default {}', "Cannot find module './missing.js'"],
  ])('%s is refused', async (text, cause) => {
    workspace({ 'sqlgen.config.ts': text });
    const { code, stderr } = await sqlgen('pull');
    expect([code, stderr]).toEqual([2, expect.stringContaining(cause)]);
    expect(stderr).toMatch(/^error: (?!.*hunter2).*\n$/);
  });
});

describe('options that cannot be met', () => {
  test.each<[Options, string]>([
    [
      { overrides: { columns: { 'books.id': 'Date' } } },
      'The override of books.id (integer) cannot read it as Date. Choose from: number, bigint,',
    ],
    [{ overrides: { columns: { 'books.id': { labels: ['a'] } } } }, 'only a text, enum or set can have'],
    [
      { overrides: { columns: { 'books.id': { brand: 'Id' }, 'books.title': { brand: 'Id' } } } },
      'uses the name Id for string, and another uses it for number',
    ],
    [{ overrides: { columns: { 'books.id': { brand: 'Schema' } } } }, 'needs a name that schema.ts does not use'],
    [{ overrides: { columns: { 'books.title': { type: 'string; export const x' } } } }, 'is not a TypeScript type'],
    [
      { relations: { books: { author: { table: 'books', columns: ['id'] } } } },
      'books already has a relation author, to authors',
    ],
    [
      { relations: { books: { by: { rename: 'author', where: { name: 1 } } } } },
      'In the condition of books.by, authors.name takes a string',
    ],
    [{ prefix: 'wp_' }, 'No table starts with the prefix "wp_"'],
    [{ prefix: 'old_' }, 'The tables books and old_books would both be named books'],
    [{ exclude: ['*'] }, 'leave no table'],
  ])('%j is an error', async (options, cause) => {
    workspace();
    sqlite(`${SHOP} create table old_books (id int)`);
    await expect(generate({ url: 'shop.db', ...options })).rejects.toThrow(cause);
  });

  test('an own type must narrow what is read, and may have the name of a table', async () => {
    workspace();
    sqlite(SHOP);
    write({ 'src/own.ts': "export type Books = 'a' | 'b';\nexport type Count = number;" });
    const columns = {
      'books.title': { type: 'Books', from: './src/own.js' },
      'authors.name': { type: 'Count', from: './src/own.js' },
    };
    await pull({ url: 'shop.db', overrides: { columns } });
    expect(await strictErrors()).toEqual([
      expect.stringContaining("Type 'number' does not satisfy the constraint 'string'"),
    ]);
  });
});
