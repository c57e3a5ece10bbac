import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { bookshopFiles, bookshopSchema } from './bookshop.js';
import type { Sample } from './samples.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export const DECLARES_DB = /^(export |declare |await )*(const|let|using) db\b|^import \{[^}]*\bdb\b[^}]*\}/m;

/** Compiles the samples, each as a module of its own, in one program. Gives each one's errors as `file:line: message`. */
export async function compileSamples(
  samples: readonly Sample[],
  schemaOf = bookshopSchema,
): Promise<Map<Sample, string[]>> {
  // Inside test/, so that a sample may import a driver or vitest.
  mkdirSync(join(ROOT, 'test/.tmp'), { recursive: true });
  const folder = mkdtempSync(join(ROOT, 'test/.tmp/docs-'));
  try {
    for (const dialect of new Set(samples.map((sample) => sample.dialect))) {
      mkdirSync(join(folder, dialect, 'db'), { recursive: true });
      for (const [path, text] of Object.entries(await bookshopFiles(dialect, schemaOf)))
        writeFileSync(join(folder, dialect, path), text);
    }
    const paths = samples.map(({ code, dialect }, index) => {
      const path = join(folder, dialect, `sample-${index}.ts`);
      writeFileSync(path, `${code}\n${DECLARES_DB.test(code) ? 'export {};' : `import { db } from './db.js';`}\n`);
      return path;
    });

    const config = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile).config;
    const program = ts.createProgram(paths, ts.parseJsonConfigFileContent(config, ts.sys, ROOT).options);
    return new Map(samples.map((sample, index) => [sample, errorsOf(sample, program, paths[index] ?? '')]));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function errorsOf(sample: Sample, program: ts.Program, path: string): string[] {
  const file = program.getSourceFile(path);
  if (!file) throw new Error(`${path} is not in the program.`);
  return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((error) => {
    const line = sample.line + file.getLineAndCharacterOfPosition(error.start ?? 0).line;
    return `${sample.file}:${line}: ${ts.flattenDiagnosticMessageText(error.messageText, '\n')}`;
  });
}
