import { diagram } from '../commands/diagram.js';
import { type Action, type Cli, FINE } from './command.js';
import { withConfigFlags, withSharedFlags } from './flags.js';

const runDiagram: Action<{ columns: boolean }> = async (options, terminal) => {
  terminal.print(await diagram(options));
  return FINE;
};

export function addDiagram(cli: Cli): void {
  const examples = ["--include 'order*' --no-columns > schema.mmd"];
  const command = cli.add('diagram', 'print a Mermaid diagram of tables and relations', examples, runDiagram);
  withConfigFlags(withSharedFlags(command)).option('--no-columns', 'show only tables and relations');
}
