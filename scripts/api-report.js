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

function exportsOf({ name, file }) {
  const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
  return `## ${name}\n\n${symbols
    .map((symbol) => `- \`${symbol.name}\``)
    .sort()
    .join('\n')}`;
}

/** Sorted by name, so that moving code between files changes nothing. The sort is stable, so overloads keep their order. */
function declarations() {
  const all = files.flatMap((path) => {
    const file = program.getSourceFile(path);
    return file.statements
      .filter((statement) => !ts.isImportDeclaration(statement) && !ts.isExportDeclaration(statement))
      .map((statement) => ({
        name: (statement.name ?? statement.declarationList.declarations[0].name).text,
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

## Declarations

The exports, and the types that they refer to.

\`\`\`ts
${declarations()}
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
