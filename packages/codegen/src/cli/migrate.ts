import { SqlgenError } from '@sqlgen/core';
import {
  type BaselineOptions,
  baseline,
  down,
  newMigration,
  type Planned,
  type RunnerOptions,
  resolveStopped,
  shownPath,
  status,
  tools,
  up,
} from '@sqlgen/migrate';
import { type Command, Option } from 'commander';
import { pullMigrated, runnerOptions } from '../commands/migrate.js';
import { resolveSettings } from '../config/settings.js';
import { type Action, type Cli, DRIFT, FINE } from './command.js';
import { withConfigFlags } from './flags.js';
import { planLines, statusReports } from './migrate-reports.js';
import { reportPull } from './pull.js';
import { counted } from './reports.js';
import { oneLine, type Terminal } from './terminal.js';

/** The flags that have no key in the config, since each is a decision about one run. */
type RunFlags = Pick<RunnerOptions, 'to' | 'dryRun' | 'allowEdited' | 'allowMissing' | 'allowOutOfOrder'>;

async function prepare({
  to,
  dryRun,
  allowEdited,
  allowMissing,
  allowOutOfOrder,
  ...options
}: Parameters<Action<RunFlags>>[0]) {
  const settings = await resolveSettings(options);
  return { settings, runner: { ...runnerOptions(settings), to, dryRun, allowEdited, allowMissing, allowOutOfOrder } };
}

const announce = (verb: string, terminal: Terminal) => (name: string, durationMs: number) =>
  terminal.say([
    `${verb} ${oneLine(name)} (${durationMs < 1000 ? `${Math.round(durationMs)} ms` : `${(durationMs / 1000).toFixed(1)} s`})`,
  ]);

const runNew: Action<{ ts?: true }> = async ({ ts, ...options }, terminal, words) => {
  const { path, warnings } = newMigration(
    (await resolveSettings(options)).migrations,
    words.join(' '),
    ts ? 'ts' : 'sql',
  );
  terminal.warn(warnings);
  terminal.say([`Wrote ${shownPath(path)}`]);
  return FINE;
};

const runUp: Action<RunFlags & { pull?: true }> = async ({ pull, ...options }, terminal) => {
  const { settings, runner } = await prepare(options);
  const onPlan = (plan: readonly Planned[]) =>
    runner.dryRun && plan.length > 0 && terminal.print(`${planLines(plan).join('\n')}\n`);
  const { applied, warnings } = await up({ ...runner, onPlan, onDone: announce('Applied', terminal) });
  terminal.warn(warnings);
  const count = counted(applied.length, 'migration');
  terminal.say([
    applied.length === 0
      ? 'Nothing to apply.'
      : runner.dryRun
        ? `Would apply ${count}. Nothing was changed.`
        : `Applied ${count}.`,
  ]);
  if (pull) reportPull(await pullMigrated(settings), terminal);
  return FINE;
};

const runDown: Action<RunFlags & { steps?: number; pull?: true }> = async ({ steps, pull, ...options }, terminal) => {
  const { settings, runner } = await prepare(options);
  const onPlan = (plan: readonly Planned[]) => {
    const lines = [
      `${runner.dryRun ? 'Would revert' : 'Reverting'} ${plan.map(({ name }) => oneLine(name)).join(', ')}:`,
      '',
      ...planLines(plan),
    ];
    if (plan.length === 0) terminal.say(['Nothing to revert.']);
    else if (runner.dryRun) terminal.print(`${lines.join('\n')}\nNothing was changed.\n`);
    else terminal.say(lines);
  };
  await down({ ...runner, steps, onPlan, onDone: announce('Reverted', terminal) });
  if (pull) reportPull(await pullMigrated(settings), terminal);
  return FINE;
};

const runStatus: Action<{ format: keyof typeof statusReports }> = async ({ format, ...options }, terminal) => {
  const result = await status((await prepare(options)).runner);
  if (format === 'text') terminal.warn(result.warnings);
  terminal.print(statusReports[format](result, terminal.paint));
  return result.ok ? FINE : DRIFT;
};

const runBaseline: Action<RunFlags & Pick<BaselineOptions, 'adopt' | 'none'>> = async (
  { adopt, none, ...options },
  terminal,
) => {
  const { recorded, adopted } = await baseline({ ...(await prepare(options)).runner, adopt, none });
  const source = adopted ? `, from the history of ${adopted}` : '';
  terminal.say([
    ...recorded.map((name) => `  ${oneLine(name)}`),
    `${options.dryRun ? 'Would record' : 'Recorded'} ${counted(recorded.length, 'migration')} as applied${source}. None was run.`,
  ]);
  return FINE;
};

type Decisions = { applied?: true; notApplied?: true; forget?: true };

const runResolve: Action<Decisions> = async ({ applied, notApplied, forget, ...options }, terminal) => {
  const decision = applied ? 'applied' : notApplied ? 'not-applied' : forget && 'forget';
  if (!decision)
    throw new SqlgenError('Say what became of the statement, with --applied or --not-applied, or give --forget.');
  const { name, direction } = await resolveStopped((await prepare(options)).runner, decision);
  terminal.say([`Recorded the decision about ${oneLine(name)}. Run sqlgen migrate ${direction} to go on.`]);
  return FINE;
};

const withFolderFlags = (command: Command): Command =>
  withConfigFlags(command)
    .option('--migrations <folder>', 'the folder of the migrations (default: migrations)')
    .option('--dotenv <file>', 'the env file (default: .env)')
    .option('-q, --quiet', 'no progress, warnings or summary');

const withDatabaseFlags = (command: Command): Command =>
  withFolderFlags(command)
    .option('--url <url>', 'the database (default: DATABASE_URL)')
    .option('--direct-url <url>', "the server's own URL, where the other is a connection pooler's");

const withRunFlags = (command: Command): Command =>
  withDatabaseFlags(command)
    .option('--dry-run', 'show what would run, and change nothing')
    .addOption(new Option('--pull', 'pull the types afterwards').conflicts('dryRun'))
    .option('--out <folder>', 'the folder that --pull writes to (default: src/db)')
    .option('--lock-timeout <ms>', "how long to wait for a table's lock (default: 2000)", Number)
    .option('--lock-retries <count>', 'how many more times to try for it (default: 10)', Number)
    .option('--allow-edited', 'accept a file that was edited after it ran');

export function addMigrate(cli: Cli): void {
  const parent = cli.program.command('migrate').description('write, apply and revert migrations');
  const add = <Own>(name: string, description: string, examples: string[], action: Action<Own>) =>
    cli.add(name, description, examples, action, parent);

  withFolderFlags(add('new <name...>', 'write an empty migration', ['add_isbn', 'fill_isbn --ts'], runNew)).option(
    '--ts',
    'in TypeScript, not SQL',
  );
  withRunFlags(add('up', 'apply the pending migrations', ['--pull', '--to add_isbn --dry-run'], runUp))
    .option('--allow-missing', 'go on although an applied file is missing')
    .option('--allow-out-of-order', 'apply a new file that comes before an applied one')
    .option('--to <name>', 'stop after this migration');
  withRunFlags(add('down', 'revert the last migration', ['--dry-run', '--steps 2'], runDown))
    .option('--steps <count>', 'how many to revert (default: 1)', Number)
    .addOption(new Option('--to <name>', 'revert all that were applied after this one').conflicts('steps'));
  withDatabaseFlags(add('status', 'list the migrations and their states', ['--format json'], runStatus)).addOption(
    new Option('--format <format>', 'the form of the report').choices(Object.keys(statusReports)).default('text'),
  );
  withDatabaseFlags(
    add(
      'baseline',
      'record migrations as applied, without running them',
      ['--to add_isbn', '--adopt prisma'],
      runBaseline,
    ),
  )
    .option('--to <name>', 'only those up to this one')
    .addOption(new Option('--none', 'none of them').conflicts('to'))
    .addOption(
      new Option('--adopt <tool>', 'those that another tool has applied').choices(tools).conflicts(['to', 'none']),
    )
    .option('--dry-run', 'show what would be recorded, and change nothing')
    .option('--allow-edited', 'accept a file that was edited after the other tool ran it')
    .option('--allow-missing', "leave out what the other tool's history has and the folder lacks");
  withDatabaseFlags(add('resolve', 'settle a migration that stopped halfway', ['--not-applied'], runResolve))
    .option('--applied', 'the statement whose outcome is unknown took effect')
    .addOption(new Option('--not-applied', 'it did not, and is to run again').conflicts('applied'))
    .addOption(
      new Option('--forget', 'all that the file did has been undone by hand').conflicts(['applied', 'notApplied']),
    );
}
