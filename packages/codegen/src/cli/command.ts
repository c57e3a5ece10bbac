/** What each command's file needs in order to add itself to the program. */

import { SqlgenError } from '@sqlgen/core';
import type { Command } from 'commander';
import type { Options } from '../config/settings.js';
import type { Flags } from './flags.js';
import { Terminal } from './terminal.js';

export const [FINE, DRIFT, FAILED] = [0, 1, 2];

/** Does a command's work, and gives its exit code. `operands` are the words that are not flags. */
export type Action<Own> = (options: Options & Own, terminal: Terminal, operands: readonly string[]) => Promise<number>;

/** A URL that was given in the wrong place comes back in a message, as an unknown word or as a path. */
export function withoutPasswords(text: string, args: readonly string[]): string {
  const passwords = args.flatMap((arg) => /:\/\/[^:/@]*:(.+)@/s.exec(arg)?.[1] ?? []);
  return passwords.reduce((rest, password) => rest.replaceAll(`:${password}@`, ':***@'), text);
}

export class Cli {
  exitCode = FINE;

  constructor(
    readonly program: Command,
    private readonly args: readonly string[],
  ) {}

  /** Adds a command, to which the caller adds flags. `examples` are what may follow its name. */
  add<Own>(name: string, description: string, examples: string[], action: Action<Own>, parent = this.program): Command {
    const command = parent.command(name).description(description);
    const path = [...(parent === this.program ? [] : [parent.name()]), command.name()].join(' ');
    return command
      .addHelpText(
        'after',
        `\nExamples:\n${examples.map((example) => `  sqlgen ${path} ${example}`.trimEnd()).join('\n')}`,
      )
      .action(async () => {
        const { dotenv, quiet = false, ...flags } = command.opts<Flags>();
        const terminal = new Terminal(quiet);
        try {
          const options = { ...flags, envFile: dotenv, onProgress: terminal.progress } as Options & Own;
          this.exitCode = await action(options, terminal, command.args);
        } catch (error) {
          terminal.fail(withoutPasswords(error instanceof SqlgenError ? error.message : String(error), this.args));
          if (process.env.SQLGEN_DEBUG) console.error(error);
          this.exitCode = FAILED;
        }
      });
  }
}
