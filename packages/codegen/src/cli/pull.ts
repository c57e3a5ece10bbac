import { Option } from 'commander';
import { generate, type PullResult, pull } from '../commands/pull.js';
import { watch } from '../commands/watch.js';
import { type Action, type Cli, FINE } from './command.js';
import { withConfigFlags, withSharedFlags } from './flags.js';
import { pullSummary } from './reports.js';
import type { Terminal } from './terminal.js';

export function reportPull(result: PullResult, terminal: Terminal): void {
  terminal.warn(result.warnings);
  terminal.say(pullSummary(result, terminal.paint));
}

const runPull: Action<{ print?: true; watch?: true; interval?: number }> = async (
  { print, watch: watches, interval, ...options },
  terminal,
) => {
  if (print) {
    const { code, warnings } = await generate(options);
    terminal.warn(warnings);
    terminal.print(code);
  } else if (watches) {
    const stop = new AbortController();
    // A second signal finds no listener, and ends the process at once.
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stop.abort());
    terminal.say(['Watching for changes. Press Ctrl-C to stop.']);
    await watch({
      ...options,
      signal: stop.signal,
      interval: interval === undefined ? undefined : interval * 1000,
      onPull: (result) => reportPull(result, terminal),
      onError: (error) => terminal.fail(error.message),
    });
  } else {
    reportPull(await pull(options), terminal);
  }
  return FINE;
};

export function addPull(cli: Cli): void {
  const examples = ['--url sqlite:shop.db --case camel', '--from migrations --dialect postgres'];
  withConfigFlags(withSharedFlags(cli.add('pull', 'write schema.ts and schema.json', examples, runPull)))
    .addOption(new Option('--print', 'print schema.ts, and write nothing').conflicts('watch'))
    .option('-w, --watch', 'pull again on every change')
    .addOption(
      new Option('--interval <seconds>', 'the time between two looks of --watch (default: 2)').argParser(Number),
    );
}
