import { record } from '../commands/record.js';
import type { RecordedStatement } from '../record/queries-file.js';
import { type Action, type Cli, DRIFT, FAILED, FINE } from './command.js';
import { withConfigFlags } from './flags.js';
import { counted } from './reports.js';
import { oneLine } from './terminal.js';

const MAX_LISTED = 20;
const MAX_SQL = 120;

function listed(word: string, statements: readonly RecordedStatement[]): string[] {
  const lines = statements.slice(0, MAX_LISTED).map(({ sql, sites: [site] }) => {
    const text = sql.length > MAX_SQL ? `${sql.slice(0, MAX_SQL)}...` : sql;
    return `  ${word}  ${oneLine(site ? `${site.file}:${site.line}: ${text}` : text)}`;
  });
  return statements.length > MAX_LISTED ? [...lines, `  and ${statements.length - MAX_LISTED} more`] : lines;
}

const runRecord: Action<{ check?: boolean }> = async ({ check, ...options }, terminal, command) => {
  const { exitCode, file, statements, added, removed } = await record(command, options, check);
  if (exitCode !== 0) {
    terminal.fail(`The command failed with exit code ${exitCode}, so ${file} is left as it is.`);
    return FAILED;
  }
  const [all, changes] = [counted(statements.length, 'statement'), `${added.length} new, ${removed.length} gone`];
  if (!check || added.length + removed.length === 0) {
    terminal.say([check ? `${file} is up to date: ${all}.` : `Wrote ${all} to ${file}: ${changes}.`]);
    return FINE;
  }
  const advice = `${file} is stale: ${changes}. Run sqlgen record without --check, and commit the file.`;
  terminal.print(`${[...listed('new ', added), ...listed('gone', removed), advice].join('\n')}\n`);
  return DRIFT;
};

export function addRecord(cli: Cli): void {
  const description = 'run a command, and write the statements that it sends to queries.json';
  withConfigFlags(
    cli
      .add('record', description, ['-- npm test', '--check -- npm test'], runRecord)
      .argument('[command...]', 'the command that runs your queries, after --')
      .option('--check', 'write nothing, and exit with 1 if the file is stale')
      .option('--out <folder>', 'the folder of queries.json and schema.json (default: src/db)')
      .option('--dotenv <file>', 'the env file that the config reads (default: .env)')
      .option('-q, --quiet', 'no summary'),
  );
}
