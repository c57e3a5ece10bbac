import { Command, CommanderError } from 'commander';
import manifest from '../../../../package.json' with { type: 'json' };
import { addCheck } from './check.js';
import { Cli, FAILED, FINE, withoutPasswords } from './command.js';
import { addDiagram } from './diagram.js';
import { addInit } from './init.js';
import { addMigrate } from './migrate.js';
import { addPull } from './pull.js';
import { addRecord } from './record.js';
import { addVerify } from './verify.js';

/** Runs the command line and gives its exit code: 0 fine, 1 drift, 2 could not do the job. */
export async function run(args: readonly string[]): Promise<number> {
  const program = new Command('sqlgen')
    .description('Migrates a database, writes its types, and fails CI when the two drift apart.')
    .version(manifest.version, '-v, --version', 'print the version')
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(withoutPasswords(text, args)) })
    .addHelpText('afterAll', '\nExit codes: 0 fine, 1 drift, 2 could not do the job.');
  const cli = new Cli(program, args);
  addInit(cli);
  addPull(cli);
  addCheck(cli);
  addMigrate(cli);
  addRecord(cli);
  addVerify(cli);
  addDiagram(cli);

  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? FINE : FAILED;
  }
  return cli.exitCode;
}
