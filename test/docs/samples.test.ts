import { beforeAll, describe, expect, test } from 'vitest';
import { compileSamples, ROOT } from './compile.js';
import { jsDocSamples, markdownSamples, projectSamples, type Sample } from './samples.js';
import { withShownTypes } from './shown-types.js';

const samples = projectSamples(ROOT).map(withShownTypes);

const fence = (code: string, tag = '') => `\`\`\`ts${tag}\n${code}\n\`\`\``;
const controls = {
  typo: markdownSamples('typo.md', `# Title\n\n${fence(`\ndb.from('boks');`)}`),
  unfenced: jsDocSamples('unfenced.ts', `\n/**\n * Text.\n * @example\n * db.from('boks');\n * @see other\n */`),
  fenced: jsDocSamples('fenced.ts', `/**\n@example\n${fence(`db.from('boks');`)}\n*/`),
  unusedExpectation: markdownSamples('unused.md', fence(`// @ts-expect-error\ndb.from('books');`)),
  shownType: markdownSamples(
    'type.md',
    fence(`await db.from('books').select('isbn').all(); // { isbn: string }[]`),
  ).map(withShownTypes),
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

describe('the check itself', () => {
  test.each([
    ['typo', 'typo.md:5: '],
    ['unfenced', 'unfenced.ts:5: '],
    ['fenced', 'fenced.ts:4: '],
    ['unusedExpectation', "unused.md:2: Unused '@ts-expect-error'"],
    ['shownType', "type.md:2: Type 'true' does not satisfy"],
  ] as const)('reports the place of a wrong sample: %s', (control, message) => {
    expect(errorsOf(controls[control])).toEqual([expect.stringContaining(message)]);
  });

  test('gives each dialect its own column types', () => {
    expect(errorsOf(controls.dialects)).toEqual(Array(4).fill(expect.stringContaining('does not satisfy')));
  });
});
