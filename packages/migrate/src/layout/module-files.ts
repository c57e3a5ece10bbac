import { readText } from '../files/read-text.js';

export const isModulePath = (path: string): boolean => /(?<!\.d)\.m?[jt]s$/i.test(path);

const marker = /^[ \t]*export\s+default\s+defineMigration\s*\(/m;

/** Told from the text, since loading a file such as `seed.ts` would run it. */
export function isMigrationModule(path: string): boolean {
  return (
    isModulePath(path) && marker.test(readText(path, /^/)?.replace(/^[ \t]*\/\*[\s\S]*?(?:\*\/|$(?!\n))/gm, '') ?? '')
  );
}
