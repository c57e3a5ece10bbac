import { DatabaseError } from '@sqlgen/core';

const QUOTED = /'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--.*|\/\*[\s\S]*?(\*\/|$)/g;

/** The words and semicolons of a text in lower case, without its strings, quoted names and comments. */
export const wordsOf = (text: string): string[] => text.replace(QUOTED, ' ').toLowerCase().match(/\w+|;/g) ?? [];

/** Some clients run the first statement of several, and drop the others without a word. */
export function checkOneStatement(text: string): void {
  if (!text.includes(';')) return;
  const words = wordsOf(text).join(' ');
  if (/;[ ;]*\w/.test(words.replace(/^create (temp\w* )?trigger .*?; end\b/, '')))
    throw new DatabaseError('syntax', 'The supplied SQL string contains more than one statement');
}
