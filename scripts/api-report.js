// Writes the built package's declarations, without comments, to api-report.md. With --check it only compares.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const root = fileURLToPath(new URL('..', import.meta.url));
const REPORT = 'api-report.md';
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

const entries = Object.entries(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).exports)
  .filter(([, target]) => target.import)
  .map(([path, target]) => ({ name: `sqlgen${path.slice(1)}`, file: join(root, target.import.types) }));
const files = readdirSync(join(root, 'dist'), { recursive: true })
  .filter((file) => file.endsWith('.d.ts'))
  .map((file) => join(root, 'dist', file));
const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
const checker = program.getTypeChecker();

const DECLARATIONS_ONLY = 'Exported only so that your declaration files can name it.';

const symbolsOf = ({ file }) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
const targetOf = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const exported = new Set(entries.flatMap(symbolsOf).flatMap((symbol) => targetOf(symbol).declarations ?? []));

function exportsOf(entry) {
  const lines = symbolsOf(entry).map((symbol) => {
    const comment = ts.displayPartsToString(targetOf(symbol).getDocumentationComment(checker));
    return `- \`${symbol.name}\`${comment.includes(DECLARATIONS_ONLY) ? ' (only for declaration files)' : ''}`;
  });
  return `## ${entry.name}\n\n${lines.sort().join('\n')}`;
}

/** Sorted by name, so that moving code between files changes nothing. The sort is stable, so overloads keep their order. */
function declarations(areExported) {
  const all = files.flatMap((path) => {
    const file = program.getSourceFile(path);
    return file.statements
      .filter((statement) => !ts.isImportDeclaration(statement) && !ts.isExportDeclaration(statement))
      .map((statement) => ({ statement, declared: statement.declarationList?.declarations[0] ?? statement }))
      .filter(({ declared }) => exported.has(declared) === areExported)
      .map(({ statement, declared }) => ({
        name: declared.name.text,
        text: printer.printNode(ts.EmitHint.Unspecified, statement, file).replace(/^(export )?(declare )?/, ''),
      }));
  });
  return all
    .sort((a, b) => a.name.localeCompare(b.name, 'en'))
    .map(({ text }) => text)
    .join('\n');
}

const report = `# API report

Written by \`npm run api\` and compared by CI. A change here is a change to what users compile against.

${entries.map(exportsOf).join('\n\n')}

## Exported declarations

Programs can import these by name.

\`\`\`ts
${declarations(true)}
\`\`\`

## Internal declarations

The exports refer to these, but programs cannot import them, so their names may change in any release.

\`\`\`ts
${declarations(false)}
\`\`\`
`;

if (!process.argv.includes('--check')) {
  writeFileSync(join(root, REPORT), report);
} else if (report === readFileSync(join(root, REPORT), 'utf8')) {
  console.log(`${REPORT} is up to date.`);
} else {
  spawnSync('diff', ['-u', REPORT, '-'], { cwd: root, input: report, stdio: ['pipe', 'inherit', 'inherit'] });
  console.error(`The public API differs from ${REPORT}. If that is meant, run \`npm run api\` and commit the result.`);
  process.exitCode = 1;
}
