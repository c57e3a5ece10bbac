import { execFile } from 'node:child_process';

export interface Outcome {
  readonly code: number;
  readonly output: string;
}

// A user's shell has neither pnpm's NODE_PATH, which would resolve our dependencies, nor a test runner's variables.
const { NODE_PATH, NODE_OPTIONS, NODE_ENV, DATABASE_URL, ...userEnv } = process.env;
export const env = userEnv;

export function run(cwd: string, file: string, ...args: string[]): Promise<Outcome> {
  return new Promise((resolve) => {
    execFile(file, args, { cwd, env, maxBuffer: 2 ** 26 }, (error, stdout, stderr) => {
      resolve({ code: error ? Number(error.code) || -1 : 0, output: stdout + stderr });
    });
  });
}

/** The output of a command that must succeed. */
export async function succeed(cwd: string, file: string, ...args: string[]): Promise<string> {
  const { code, output } = await run(cwd, file, ...args);
  if (code !== 0) throw new Error(`${file} ${args.join(' ')} exited with ${code}:\n${output}`);
  return output;
}
