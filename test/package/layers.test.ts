import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

const packages = fileURLToPath(new URL('../../packages', import.meta.url));

/** For each folder of a package, the other folders that its files import, types included. */
function folderImports(name: string) {
  const root = join(packages, name, 'src');
  const folderOf = (file: string) => relative(root, dirname(file)).replaceAll(sep, '/') || '.';
  const imports = new Map<string, Set<string>>();
  for (const path of readdirSync(root, { recursive: true, encoding: 'utf8' })) {
    if (!path.endsWith('.ts')) continue;
    const file = join(root, path);
    const reached = imports.get(folderOf(file)) ?? new Set();
    imports.set(folderOf(file), reached);
    for (const { fileName } of ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles) {
      if (fileName.startsWith('.')) reached.add(folderOf(join(dirname(file), fileName)));
    }
    reached.delete(folderOf(file));
  }
  return imports;
}

function cycleIn(imports: ReadonlyMap<string, ReadonlySet<string>>) {
  const clear = new Set<string>();
  const visit = (folder: string, path: string[]): string[] | undefined => {
    if (path.includes(folder)) return [...path.slice(path.indexOf(folder)), folder];
    if (clear.has(folder)) return undefined;
    for (const next of imports.get(folder) ?? []) {
      const cycle = visit(next, [...path, folder]);
      if (cycle) return cycle;
    }
    clear.add(folder);
    return undefined;
  };
  return [...imports.keys()].map((folder) => visit(folder, [])).find(Boolean);
}

test('a cycle is found through any number of folders', () => {
  const imports = new Map(Object.entries({ a: new Set(['b']), b: new Set(['c']), c: new Set(['b']) }));
  expect(cycleIn(imports)).toEqual(['b', 'c', 'b']);
});

test.each(readdirSync(packages))('the folders of %s import each other in no cycle', (name) => {
  const imports = folderImports(name);
  expect(imports.size).toBeGreaterThan(0);
  expect(cycleIn(imports)).toBeUndefined();
});

test('each layer of core imports only those before it', () => {
  const layers = `errors schema values execution pieces dialects model compile language reads writes typing database
    guard ddl objects .`.split(/\s+/);
  const rank = (folder: string) => layers.indexOf(folder.split('/')[0] ?? '');
  const wrong = [...folderImports('core')].flatMap(([folder, reached]) =>
    rank(folder) < 0
      ? `${folder} is in no layer`
      : [...reached].filter((other) => rank(other) > rank(folder)).map((other) => `${folder} imports ${other}`),
  );
  expect(wrong).toEqual([]);
});
