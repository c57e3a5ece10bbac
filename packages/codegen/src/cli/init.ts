import { shownPath } from '@sqlgen/migrate';
import { init } from '../commands/init.js';
import { type Action, type Cli, FINE } from './command.js';
import { withSharedFlags } from './flags.js';
import { reportPull } from './pull.js';

const runInit: Action<object> = async (options, terminal) => {
  const result = await init(options);
  if (result.isNewDatabase)
    terminal.say(['No database is named, so this starts a new one on SQLite. To use your own, give --url.']);
  reportPull(result, terminal);
  terminal.say([`Wrote ${result.files.map(shownPath).join(', ')}.`, `Try it: npx tsx ${shownPath(result.firstQuery)}`]);
  if (result.isNewDatabase)
    terminal.say(['Then change it: npx sqlgen migrate new <name>, and npx sqlgen migrate up --pull']);
  return FINE;
};

export function addInit(cli: Cli): void {
  const examples = ['--url postgres://localhost/shop', '  # with no database: start one on SQLite'];
  withSharedFlags(cli.add('init', 'pull, then write sqlgen.config.ts and a first query', examples, runInit));
}
