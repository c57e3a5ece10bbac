import { QueryBuildError } from './errors.js';

const MAX_CHOICES = 20;

/** A name as a message shows it: quoted, on one line and not too long. */
export function shown(name: unknown): string {
  if (typeof name !== 'string') return `(${name === null ? 'null' : typeof name})`;
  return JSON.stringify(name.length > 100 ? `${name.slice(0, 100)}...` : name);
}

export function refuse(message: string): never {
  throw new QueryBuildError(message);
}

/** Refuses a name, and lists what could stand there, those that start like it first. */
export function unknownName(what: string, name: unknown, choices: Iterable<string>): never {
  const start = typeof name === 'string' ? name.slice(0, 2).toLowerCase() : '';
  const isNear = (choice: string) => Number(choice.toLowerCase().startsWith(start));
  const all = [...choices].sort((a, b) => isNear(b) - isNear(a));
  const listed = all.slice(0, MAX_CHOICES).join(', ') + (all.length > MAX_CHOICES ? ', ...' : '');
  return refuse(`${shown(name)} is no ${what}. ${all.length > 0 ? `Choose from: ${listed}` : 'There is none'}.`);
}

/** Lets through only one of a few words, which may then be written as SQL. */
export function oneOf<Word extends string>(what: string, word: unknown, words: readonly Word[]): Word {
  return words.includes(word as Word) ? (word as Word) : unknownName(what, word, words);
}

/** Lets through only a whole number, which may then be written as SQL. */
export function wholeNumber(what: string, number: unknown, min = 0, max = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(number) && (number as number) >= min && (number as number) <= max) return number as number;
  return refuse(`${what} must be a whole number from ${min}${max < Number.MAX_SAFE_INTEGER ? ` to ${max}` : ' up'}.`);
}
