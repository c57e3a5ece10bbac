import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DialectName } from 'sqlgen';

export interface Sample {
  readonly file: string;
  /** The line of `file` on which the code starts. */
  readonly line: number;
  readonly code: string;
  readonly dialect: DialectName;
}

const FENCE = /^([ \t]*)```(?:ts|typescript)\b(.*)\n([\s\S]*?)^[ \t]*```/gm;
const DIALECT = /^\s*(?:\/\/ )?(mysql|mariadb|postgres|sqlite)\s*$/m;

const lineAt = (text: string, index: number) => text.slice(0, index).split('\n').length;

/** The dialect is named after the fence, or by a comment that is the first line. */
function sample(file: string, line: number, code: string, tag = ''): Sample {
  const named = DIALECT.exec(`${tag}\n${code.split('\n', 1)[0]}`)?.[1];
  if (tag.trim() && !DIALECT.test(tag)) throw new Error(`${file}:${line - 1}: "${tag.trim()}" is not a dialect.`);
  return { file, line, code, dialect: (named ?? 'sqlite') as DialectName };
}

export function markdownSamples(file: string, text: string, firstLine = 1): Sample[] {
  return [...text.matchAll(FENCE)].map(({ index, 1: indent = '', 2: tag, 3: code = '' }) =>
    sample(file, firstLine + lineAt(text, index), code.replace(RegExp(`^${indent}`, 'gm'), ''), tag),
  );
}

/** Each `@example`, with or without a fence. */
export function jsDocSamples(file: string, source: string): Sample[] {
  return [...source.matchAll(/^[ \t]*\/\*\*([\s\S]*?)\*\//gm)].flatMap((comment) => {
    const text = (comment[1] ?? '').replace(/^[ \t]*\* ?/gm, '');
    return [...text.matchAll(/@example[ \t]*\n?([\s\S]*?)(?=\n@\w|$)/g)].flatMap(
      ({ index, 0: whole, 1: body = '' }) => {
        const line = lineAt(source, comment.index) + lineAt(text, index + whole.length - body.length) - 1;
        return body.includes('```') ? markdownSamples(file, body, line) : [sample(file, line, body)];
      },
    );
  });
}

const filesIn = (root: string, folder: string, ending: string) =>
  readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(ending))
    .map((file) => join(folder, file));

export const pagesOf = (root: string) => [
  'README.md',
  'CONTRIBUTING.md',
  'CHANGELOG.md',
  ...filesIn(root, 'docs', '.md'),
];

/** The tutorial's files make up a project of their own, which test/install compiles and runs. */
const TUTORIAL = 'docs/tutorial.md';

/** Every sample of the docs and of the sources' JSDoc. */
export function projectSamples(root: string): Sample[] {
  const read = (file: string) => readFileSync(join(root, file), 'utf8');
  const sources = readdirSync(join(root, 'packages')).flatMap((name) => filesIn(root, `packages/${name}/src`, '.ts'));
  return [
    ...pagesOf(root).flatMap((file) => (file === TUTORIAL ? [] : markdownSamples(file, read(file)))),
    ...sources.flatMap((file) => jsDocSamples(file, read(file))),
  ];
}
