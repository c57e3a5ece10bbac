import { Option } from 'commander';
import { check } from '../commands/check.js';
import { type Action, type Cli, DRIFT, FINE } from './command.js';
import { withConfigFlags, withSharedFlags } from './flags.js';
import { checkReports } from './reports.js';

const runCheck: Action<{ format: keyof typeof checkReports }> = async ({ format, ...options }, terminal) => {
  const result = await check(options);
  if (format !== 'json') terminal.warn(result.warnings);
  const text = checkReports[format](result, terminal.paint);
  if (result.ok && format === 'text') terminal.say([text.trimEnd()]);
  else terminal.print(text);
  return result.ok ? FINE : DRIFT;
};

export function addCheck(cli: Cli): void {
  const examples = ['--project tsconfig.json', '--from migrations --fail-on breaking --format github'];
  withConfigFlags(
    withSharedFlags(cli.add('check', 'compare the generated files with the database', examples, runCheck)),
  )
    .option('-p, --project <tsconfig>', 'name the queries that the drift breaks')
    .option('--lint', 'with --project, name the queries that never run, and the NULLs written to NOT NULL')
    .addOption(
      new Option('--fail-on <changes>', 'which changes exit with 1 (default: any)').choices(['any', 'breaking']),
    )
    .addOption(
      new Option('--format <format>', 'the form of the report').choices(Object.keys(checkReports)).default('text'),
    );
}
