import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const FOLDER = fileURLToPath(new URL('.', import.meta.url));

export function releaseOf(version: string) {
  const path = (...parts: string[]) => join(FOLDER, version, ...parts);
  return { version, path, read: (...parts: string[]) => readFileSync(path(...parts), 'utf8') };
}

export type Release = ReturnType<typeof releaseOf>;

export const releases = readdirSync(FOLDER)
  .filter((name) => /^\d/.test(name))
  .map(releaseOf);

/** A result as JSON, so that it can be stored and compared. */
export function asJson(value: unknown): unknown {
  const replace = (_: string, each: unknown) =>
    typeof each === 'bigint' ? `${each}n` : each instanceof Uint8Array ? [...each] : each;
  return JSON.parse(JSON.stringify(value, replace) ?? 'null');
}
