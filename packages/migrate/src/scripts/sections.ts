/** The up and down sections of a migration file. */

const commentLine = (words: string) => new RegExp(`^[ \\t]*(?:# ?)?--+[ \\t]*(?:${words})[ \\t]*$`, 'im');

/** The markers of dbmate, goose, sql-migrate, node-pg-migrate and Play. */
const markers = (word: string) => `(?:migrate:|\\+goose +|\\+migrate +)${word}\\b.*|${word} migration|!${word}s`;

const up = commentLine(`${markers('up')}|up`);
/** MyBatis and tern mark only the down section. */
const surelyDown = commentLine(`${markers('down')}|//[ \\t]*@UNDO|create above / drop below ----`);
const bareDown = commentLine('down');

export type Direction = 'up' | 'down';

/** A down file of its own is read `whole`, whatever its heading says. */
export type Section = Direction | 'whole';

/** Blanks the lines of the other section, so that the rest keep their numbers. */
export function sectionOf(text: string, direction: Section): string {
  if (direction === 'whole') return text;
  // Where nothing marks an up section, the bare word is a comment like any other.
  const downs = [surelyDown, ...(up.test(text) ? [bareDown] : [])].filter((marker) => marker.test(text));
  if (downs.length === 0) return direction === 'up' ? text : '';
  let isDown = false;
  const keep = (line: string) => {
    isDown = downs.some((marker) => marker.test(line)) || (isDown && !up.test(line));
    return isDown === (direction === 'down') ? line : '';
  };
  return text.split('\n').map(keep).join('\n');
}

const likeDown = /^\s*(--|#|\/\*)[\W_]*((migrate|goose)\W*)?down([\W_]+(section|script|migration))?[\W_]*$/i;

/** The line of a comment that its writer may have meant as the down marker, in a file that has none. */
export function strayDownLine(text: string): number | undefined {
  if (sectionOf(text, 'down').trim()) return undefined;
  const at = text.split('\n').findIndex((line) => line.length < 200 && likeDown.test(line));
  return at < 0 ? undefined : at + 1;
}

/** sqlgen's and sqlx's words, and those of dbmate, goose, sql-migrate, tern and Atlas. */
const noTransaction = commentLine(
  '(?:sqlgen: ?)?no[- ]transaction|migrate:.*\\btransaction:false.*|\\+goose +no transaction|\\+migrate .*\\bnotransaction|tern: disable-tx ----|atlas:txmode none',
);

/** The comment counts in its own section. Before the up marker it counts for both. */
export function optsOutOfTransaction(text: string, direction: Section): boolean {
  const header = text.slice(0, Math.max(text.search(up), 0));
  return noTransaction.test(header) || noTransaction.test(sectionOf(text, direction));
}
