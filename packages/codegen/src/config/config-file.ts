import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { SqlgenError } from '@sqlgen/core';
import { lineAt, readText, shownPath } from '@sqlgen/migrate';
import { defineConfig } from './config.js';

export function findConfigFile(folder: string): string | undefined {
  const paths = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs', 'json'].map((ending) =>
    join(folder, `sqlgen.config.${ending}`),
  );
  const found = paths.filter((path) => existsSync(path));
  if (found.length > 1)
    throw new SqlgenError(`Found ${found.map(shownPath).join(' and ')}. Keep one, or name it with --config.`);
  return found[0];
}

/** A config may read `process.env`. The process gets the variables only for that long. */
async function withVariables<T>(variables: Readonly<Record<string, string>>, work: () => Promise<T>): Promise<T> {
  const names = Object.keys(variables).filter((name) => process.env[name] === undefined);
  for (const name of names) process.env[name] = variables[name];
  try {
    return await work();
  } finally {
    for (const name of names) delete process.env[name];
  }
}

async function evaluate(source: string, path: string): Promise<unknown> {
  const { createJiti } = await import('jiti');
  // With a module of its own in place, a config loads even where sqlgen runs through npx and is not installed.
  const virtualModules = { 'sqlgen/codegen': { defineConfig } };
  const jiti = createJiti(path, { fsCache: false, moduleCache: false, interopDefault: false, virtualModules });
  const options = { filename: path, async: true, forceTranspile: true };
  const loaded = (await jiti.evalModule(source, options)) as Record<string, unknown>;
  return loaded.__esModule || Object.keys(loaded).length === 0 ? loaded.default : loaded;
}

/** Comments and trailing commas are allowed, as in `tsconfig.json`. */
function parseJson(source: string, path: string): unknown {
  const blank = (pattern: RegExp, text: string) =>
    text.replace(
      new RegExp(`("(?:[^"\\\\\\n]|\\\\.)*")|${pattern.source}`, 'g'),
      (all, kept) => kept ?? all.replace(/./g, ' '),
    );
  const text = blank(/,(?=\s*[}\]])/, blank(/\/\/.*|\/\*[\s\S]*?\*\//, source));
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser's own message may quote a password.
    const at = /position (\d+)/.exec(String(error))?.[1];
    throw new SqlgenError(`${shownPath(path)}${at ? `:${lineAt(text, Number(at))}:` : ''} is not valid JSON.`);
  }
}

/** What the file exports, not yet checked. */
export async function loadConfigFile(path: string, variables: Readonly<Record<string, string>>): Promise<unknown> {
  const source = readText(path, /^\s*(\/\/|\/?\*)/);
  if (source === undefined) throw new SqlgenError(`The config file ${shownPath(path)} does not exist.`);
  if (!source.trim()) throw new SqlgenError(`The config file ${shownPath(path)} is empty.`);
  if (/\.jsonc?$/i.test(path)) return parseJson(source, path);
  let config: unknown;
  try {
    config = await withVariables(variables, () => evaluate(source, path));
  } catch (cause) {
    // Only the first line: the rest quotes the file, and with it perhaps a password.
    const message = cause instanceof Error ? cause.message : String(cause);
    const place = /:(\d+):(\d+)\s*$/.exec(message);
    const at = place ? `:${place[1]}:${Number(place[2]) + 1}` : '';
    const problem = message
      .split('\n')[0]
      ?.replace(/^ParseError: /, '')
      .replace(`${path}: `, '')
      .trim();
    throw new SqlgenError(`${shownPath(path)}${at}: cannot be loaded: ${problem}`, { cause });
  }
  if (config !== undefined) return config;
  throw new SqlgenError(`${shownPath(path)} has no default export. Write: export default defineConfig({ ... }).`);
}
