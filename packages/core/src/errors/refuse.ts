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

/** The edits between two names, where a swap of neighbours is one and case is none. */
function distance(a: string, b: string): number {
  let [older, previous] = [[] as number[], Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? older[j - 2] : undefined;
      const edited = Math.min(previous[j] as number, row[j - 1] as number, swapped ?? Infinity) + 1;
      row[j] = Math.min(edited, (previous[j - 1] as number) + Number(a[i - 1] !== b[j - 1]));
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length] as number;
}

function nearest(name: unknown, choices: readonly string[]): string | undefined {
  if (typeof name !== 'string' || name.length > 100) return undefined;
  let [best, fewest]: [string | undefined, number] = [undefined, Math.min(3, Math.floor(name.length / 3)) + 1];
  for (const choice of choices) {
    const isInReach = Math.abs(choice.length - name.length) < fewest;
    const edits = isInReach ? distance(name.toLowerCase(), choice.toLowerCase()) : fewest;
    if (edits < fewest) [best, fewest] = [choice, edits];
  }
  return best;
}

/** Lists the choices, those that start alike first. `what` is such as "column of books". */
export function choicesText(what: string, name: unknown, choices: Iterable<string>, likely?: string): string {
  const start = typeof name === 'string' ? name.slice(0, 2).toLowerCase() : '';
  const isNear = (choice: string) => Number(choice.toLowerCase().startsWith(start));
  const all = [...choices].sort((a, b) => isNear(b) - isNear(a));
  const listed = all.slice(0, MAX_CHOICES).join(', ') + (all.length > MAX_CHOICES ? ', ...' : '');
  const [noun, ...owner] = what.split(' of ');
  const guess = likely === undefined ? '' : ` Did you mean ${shown(likely)}?`;
  const offer = all.length > 0 ? `Choose from: ${listed.replace(/\.$/, '')}` : 'There is none';
  return `Unknown ${[`${noun} ${shown(name)}`, ...owner].join(' of ')}.${guess} ${offer}.`;
}

/** Also names the likeliest choice. That is code which a bundle of `formatter` alone does without. */
export function unknownNameText(what: string, name: unknown, choices: Iterable<string>): string {
  const all = [...choices];
  return choicesText(what, name, all, nearest(name, all));
}

export function unknownName(what: string, name: unknown, choices: Iterable<string>): never {
  return refuse(unknownNameText(what, name, choices));
}

/** Lets through only one of a few words, which may then be written as SQL. */
export function oneOf<Word extends string>(what: string, word: unknown, words: readonly Word[]): Word {
  return words.includes(word as Word) ? (word as Word) : refuse(choicesText(what, word, words));
}

/** Lets through only a whole number, which may then be written as SQL. */
export function wholeNumber(what: string, number: unknown, min = 0, max = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(number) && (number as number) >= min && (number as number) <= max) return number as number;
  return refuse(`${what} must be a whole number from ${min}${max < Number.MAX_SAFE_INTEGER ? ` to ${max}` : ' up'}.`);
}
