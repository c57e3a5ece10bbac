/** Runs a command with the recorder in each of its Node processes. */

import { spawn } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SqlgenError } from '@sqlgen/core';

/** The build puts the recorder beside the command line's own file. */
const recorderPath = () => fileURLToPath(new URL(`recorder${extname(import.meta.url)}`, import.meta.url));

const PASSED_ON = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

async function exitCodeOf([program = '', ...args]: readonly string[], env: NodeJS.ProcessEnv): Promise<number> {
  // On Windows, npm and its like are batch files, which only a shell can run.
  const child =
    process.platform === 'win32'
      ? spawn([program, ...args].map((word) => (/[\s&|<>^]/.test(word) ? `"${word}"` : word)).join(' '), {
          env,
          stdio: 'inherit',
          shell: true,
        })
      : spawn(program, args, { env, stdio: 'inherit' });
  const passOn = (signal: NodeJS.Signals) => child.kill(signal);
  for (const signal of PASSED_ON) process.on(signal, passOn);
  try {
    return await new Promise((resolve, reject) => {
      child.on('close', (code, signal) => resolve(code ?? 128 + (signal ? constants.signals[signal] : 0)));
      child.on('error', (cause: NodeJS.ErrnoException) => {
        const problem =
          cause.code === 'ENOENT'
            ? 'there is no such program. Give it and its arguments as separate words'
            : cause.message;
        reject(new SqlgenError(`Cannot run ${program}: ${problem}.`, { cause }));
      });
    });
  } finally {
    for (const signal of PASSED_ON) process.off(signal, passOn);
  }
}

/** Gives the lines of each thread that sent a statement. */
export async function runRecorded(command: readonly string[]): Promise<{ exitCode: number; threads: string[][] }> {
  const folder = mkdtempSync(join(tmpdir(), 'sqlgen-record-'));
  try {
    // Unlike --import, --require reaches every worker thread, and leaves the way in which the main file loads alone.
    const options = `${process.env.NODE_OPTIONS ?? ''} --require ${JSON.stringify(recorderPath())}`.trim();
    const exitCode = await exitCodeOf(command, { ...process.env, NODE_OPTIONS: options, SQLGEN_RECORD: folder });
    // What follows the last line end is nothing, or a line that a kill has cut short.
    const threads = readdirSync(folder).map((name) =>
      readFileSync(join(folder, name), 'utf8').split('\n').slice(0, -1),
    );
    return { exitCode, threads };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
