import { Option } from 'commander';
import { type VerifyOptions, verify } from '../commands/verify.js';
import { deployOrders, type VerifyConfig, verifyLists } from '../config/verify-config.js';
import { type Action, type Cli, DRIFT, FINE } from './command.js';
import { list, withConfigFlags, withThrowawayFlags } from './flags.js';
import { verifyReports } from './verify-reports.js';

type Own = Pick<VerifyOptions, 'deployed'> & Pick<VerifyConfig, 'order'> & { format: keyof typeof verifyReports };

const runVerify: Action<Own> = async ({ format, order, failOn, ...options }, terminal) => {
  // Under this command the flag is a list, and not the key that `check` reads.
  const lists = failOn as unknown as VerifyConfig['failOn'];
  const result = await verify({ ...options, verify: { order, failOn: lists } });
  if (format !== 'json') terminal.warn(result.warnings);
  terminal.print(verifyReports[format](result, terminal.paint));
  return result.ok ? FINE : DRIFT;
};

export function addVerify(cli: Cli): void {
  const description = 'find which recorded statements a deploy breaks, in what order to ship, and what it locks';
  const examples = [
    '--deployed origin/main',
    '--deployed v1.4.0 --order deploy-first --fail-on locks,scans --format github',
  ];
  const command = cli
    .add('verify', description, examples, runVerify)
    .option('--deployed <build>', "a git revision, or a folder that holds that build's files")
    .addOption(
      new Option('--order <order>', 'the order in which you ship (default: migrate-first)').choices(deployOrders),
    )
    .option('--fail-on <lists>', `what else exits with 1, of ${verifyLists.join(', ')}`, list)
    .option('-p, --project <tsconfig>', 'the project whose query calls are counted (default: tsconfig.json)')
    .addOption(
      new Option('--format <format>', 'the form of the report').choices(Object.keys(verifyReports)).default('text'),
    )
    .option('--out <folder>', 'the folder of queries.json and schema.json (default: src/db)')
    .option('-q, --quiet', 'no progress or warnings');
  withThrowawayFlags(
    withConfigFlags(command).optionsGroup('Where the schemas come from (default: the folder migrations):'),
  );
}
