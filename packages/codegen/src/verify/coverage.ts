/** The calls in a project that send a statement, and which of them were recorded. */

import { realpathSync } from 'node:fs';
import { shownPath } from '@sqlgen/migrate';
import type { ts as TypeScript } from 'ts-morph';
import { openProjects, withTypes } from '../check/project.js';
import { loadCompiler } from '../emit/compiler.js';
import { byText } from '../snapshot/snapshot.js';
import type { Coverage } from './verdict.js';

/** sqlgen's other asynchronous methods all send a statement. */
const NO_QUERIES = new Set(
  'transaction begin commit rollback outside afterCommit native close stop formatAsync'.split(' '),
);

/** `recorded` has `file:line` of each site, and `isIgnored` is given a file. Both files are from the working folder. */
export function coverageOf(
  projectPath: string,
  schemaPath: string,
  recorded: ReadonlySet<string>,
  isIgnored: (file: string) => boolean,
): Coverage {
  const compiler = loadCompiler();
  const { ts } = compiler;
  const calls = new Map<string, { file: string; line: number; isRecorded: boolean }>();
  for (const opened of openProjects(compiler, projectPath, schemaPath)) {
    const { project, isOwn, isLibrary } = withTypes(opened);
    const program = project.getProgram().compilerObject;
    const checker = program.getTypeChecker();
    /** `e.count()` builds an expression, and `count()` on a query gives a promise. */
    const sends = (call: TypeScript.CallExpression, name: TypeScript.MemberName) =>
      checker.getSymbolAtLocation(name)?.declarations?.some((each) => isLibrary(each.getSourceFile().fileName)) &&
      /^(Promise|Async\w+)$/.test(checker.getTypeAtLocation(call).getSymbol()?.name ?? '');

    for (const source of program.getSourceFiles()) {
      if (source.isDeclarationFile || !isOwn(source.fileName)) continue;
      const file = shownPath(realpathSync(source.fileName));
      if (isIgnored(file)) continue;
      const visit = (node: TypeScript.Node): void => {
        if (ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression)) {
          const { name } = node.expression;
          if (!NO_QUERIES.has(name.text) && sends(node, name)) {
            const line = source.getLineAndCharacterOfPosition(name.getStart()).line + 1;
            calls.set(`${file}:${line}`, { file, line, isRecorded: recorded.has(`${file}:${line}`) });
          }
        }
        ts.forEachChild(node, visit);
      };
      visit(source);
    }
  }
  const missing = [...calls.values()].flatMap(({ isRecorded, ...call }) => (isRecorded ? [] : call));
  missing.sort((a, b) => byText(a.file, b.file) || a.line - b.line);
  return { total: calls.size, recorded: calls.size - missing.length, missing };
}
