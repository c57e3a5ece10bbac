/** The comment at the end of a statement. It is kept beside the plan, so queries that differ only in it share one. */

import { refuse } from '../errors/refuse.js';
import type { Session } from './session.js';

const percentEncoded = (character: string) => `%${character.charCodeAt(0).toString(16).padStart(2, '0').toUpperCase()}`;

/**
 * What could end the comment or, on PostgreSQL, nest another; what a client could take for a placeholder; and what
 * would break a line of a log. The space that opens the comment keeps MySQL from running it as code or a hint.
 */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const unsafe = /\*(?=\/)|(?<=\/)\*|[?\0-\x1f]/g;

export function withComment(session: Session, text: unknown): Session {
  if (typeof text !== 'string') refuse('comment takes a string.');
  return { ...session, comment: `${session.comment ?? ''} /* ${text.replace(unsafe, percentEncoded)} */` };
}

/** A statement, or what `toSql` gives. Where its values have names, a colon would start a placeholder. */
export function commented<T extends { text: string; values: unknown; shownText?: string | undefined }>(
  { comment }: Session,
  statement: T,
): T {
  if (!comment) return statement;
  const { text, values, shownText } = statement;
  const end = Array.isArray(values) ? comment : comment.replace(/:/g, percentEncoded);
  return { ...statement, text: text + end, ...(shownText && { shownText: shownText + end }) };
}
