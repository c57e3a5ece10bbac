import { statSync } from 'node:fs';
import { SqlgenError } from '@sqlgen/core';
import { readText, shownPath } from '@sqlgen/migrate';
import { parse } from 'dotenv';

export interface Environment {
  /** The file's variables that the process does not have. */
  readonly added: Readonly<Record<string, string>>;
  /** The process's value, or else the file's. Throws if that refers to a variable that is not set. */
  get(name: string): string | undefined;
}

const MAX_FILE_LENGTH = 2 ** 20;
const MAX_VALUE_LENGTH = 2 ** 16;
const MAX_DEPTH = 50;
const reference = /\\\$|\$\{(\w+)(?:(:?-)([^}]*))?\}|\$([A-Za-z_]\w*)/g;

interface Expanded {
  readonly value: string;
  readonly problem?: string | undefined;
}

/** dotenv drops the quotes, and its own expander cannot see that a single-quoted `$` must stay. */
function singleQuoted(text: string): Set<string> {
  const names = new Set<string>();
  for (const [, name = '', quote] of text.matchAll(/^[ \t]*(?:export[ \t]+)?([\w.-]+)[ \t]*[=:][ \t]*(')?/gm)) {
    if (quote) names.add(name);
    else names.delete(name);
  }
  return names;
}

function expandAll(text: string): Map<string, Expanded> {
  const raw = new Map(Object.entries(parse(text)));
  const literal = singleQuoted(text);
  const done = new Map<string, Expanded>();
  const open = new Set<string>();

  function lookUp(name: string): Expanded | undefined {
    if (process.env[name]) return { value: process.env[name] };
    const given = raw.get(name);
    if (given === undefined || done.has(name)) return done.get(name);
    if (open.has(name) || open.size > MAX_DEPTH)
      return { value: '', problem: 'refers to itself, or through too many others' };
    open.add(name);
    let problem: string | undefined;
    let length = given.length;
    const replace = (match: string, braced?: string, operator?: string, fallback?: string, bare?: string) => {
      if (match === '\\$') return '$';
      const found = lookUp(braced ?? bare ?? '');
      if (operator && (!found || (operator === ':-' && !found.value))) return fallback ?? '';
      // A bare name may be the tail of a password, so it is not shown.
      const unset = `refers to ${braced ?? 'a variable'}, which is not set. Set it, or keep a $ with single quotes`;
      length += found?.value.length ?? 0;
      problem ??= !found ? unset : length > MAX_VALUE_LENGTH ? 'expands to more than 64 KiB' : found.problem;
      return length > MAX_VALUE_LENGTH ? '' : (found?.value ?? '');
    };
    const value = literal.has(name) ? given : given.replace(reference, replace);
    done.set(name, { value, problem: value.includes('\ufffd') ? 'is not UTF-8. Save the file as UTF-8' : problem });
    open.delete(name);
    return done.get(name);
  }

  for (const name of raw.keys()) lookUp(name);
  return done;
}

export function readEnvFile(path: string, required: boolean): Environment {
  // A Python virtual environment is often a folder named .env.
  const isFolder = !required && statSync(path, { throwIfNoEntry: false })?.isDirectory();
  // A value in another code page matters only if it is used.
  const text = isFolder ? undefined : readText(path, /^/);
  if (text === undefined && required) throw new SqlgenError(`The env file ${shownPath(path)} does not exist.`);
  if (text && text.length > MAX_FILE_LENGTH)
    throw new SqlgenError(`The env file ${shownPath(path)} is larger than 1 MiB.`);
  // dotenv's time grows with the square of a run of white space.
  const variables = expandAll(text?.replace(/\s{100,}/g, (run) => (run.includes('\n') ? '\n' : ' ')) ?? '');
  return {
    added: Object.fromEntries([...variables].flatMap(([name, { value, problem }]) => (problem ? [] : [[name, value]]))),
    get(name) {
      if (process.env[name]) return process.env[name];
      const { value, problem } = variables.get(name) ?? {};
      if (problem) throw new SqlgenError(`${name} in ${shownPath(path)} ${problem}.`);
      return value?.trim() || undefined;
    },
  };
}
