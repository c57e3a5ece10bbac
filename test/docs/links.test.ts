import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { pagesOf } from './samples.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const withoutBlocks = (file: string) => readFileSync(join(ROOT, file), 'utf8').replace(/```[\s\S]*?```/g, '');

/** The anchors that GitHub gives a page's headings. */
const anchorsOf = (file: string) =>
  Array.from(withoutBlocks(file).matchAll(/^#+ (.*)/gm), ([, heading = '']) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page: string) =>
  Array.from(
    withoutBlocks(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\((?!\w+:)([^)#]*)#?([^)]*)\)/g),
    ([, path, anchor]) => ({ file: path ? join(dirname(page), path) : page, anchor }),
  );

const examples = readdirSync(join(ROOT, 'examples'))
  .map((name) => `examples/${name}/README.md`)
  .filter((file) => existsSync(join(ROOT, file)));

test.each([...pagesOf(ROOT), ...examples])('the links in %s lead to files and headings', (page) => {
  const broken = linksOf(page).filter(
    ({ file, anchor }) => !existsSync(join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor)),
  );
  expect(broken).toEqual([]);
});

test('the README lists every page', () => {
  const listed = linksOf('README.md').map(({ file }) => file);
  expect(pagesOf(ROOT).filter((page) => page !== 'README.md' && !listed.includes(page))).toEqual([]);
});
