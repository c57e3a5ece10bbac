import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { compileSamples, ROOT } from './compile.js';
import { jsDocSamples, markdownSamples, pagesOf, projectSamples, type Sample } from './samples.js';

const read = (file: string) => readFileSync(join(ROOT, file), 'utf8');
const pages = pagesOf(ROOT);
const samples = projectSamples(ROOT);

const fence = (code: string, tag = '') => `\`\`\`ts${tag}\n${code}\n\`\`\``;
const controls = {
  typo: markdownSamples('typo.md', `# Title\n\n${fence(`\ndb.from('boks');`)}`),
  unfenced: jsDocSamples('unfenced.ts', `\n/**\n * Text.\n * @example\n * db.from('boks');\n * @see other\n */`),
  fenced: jsDocSamples('fenced.ts', `/**\n@example\n${fence(`db.from('boks');`)}\n*/`),
  unusedExpectation: markdownSamples('unused.md', fence(`// @ts-expect-error\ndb.from('books');`)),
  dialects: ['', ' postgres', ' mysql', ' mariadb'].flatMap((tag) =>
    markdownSamples(
      'dialects.md',
      fence(`(await db.from('books').one()).price satisfies ${tag ? 'number' : 'string'};`, tag),
    ),
  ),
};

let errors: Map<Sample, string[]>;
const errorsOf = (some: readonly Sample[]) => some.flatMap((sample) => errors.get(sample) ?? ['not compiled']);

beforeAll(async () => {
  errors = await compileSamples([...samples, ...Object.values(controls).flat()]);
});

test.each([...new Set(samples.map((sample) => sample.file))])('the samples in %s compile', (file) => {
  expect(errorsOf(samples.filter((sample) => sample.file === file)).join('\n')).toBe('');
});

test.each(pages)('the links in %s lead to files', (page) => {
  const prose = read(page).replace(/```[\s\S]*?```|`[^`\n]*`/g, '');
  const targets = [...prose.matchAll(/\]\((?!\w+:)([^)#]+)/g)].map((link) => link[1] ?? '');
  expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
});

describe('the check itself', () => {
  test.each([
    ['typo', 'typo.md:5: '],
    ['unfenced', 'unfenced.ts:5: '],
    ['fenced', 'fenced.ts:4: '],
    ['unusedExpectation', "unused.md:2: Unused '@ts-expect-error'"],
  ] as const)('reports the place of a wrong sample: %s', (control, message) => {
    expect(errorsOf(controls[control])).toEqual([expect.stringContaining(message)]);
  });

  test('gives each dialect its own column types', () => {
    expect(errorsOf(controls.dialects)).toEqual(Array(4).fill(expect.stringContaining('does not satisfy')));
  });
});
