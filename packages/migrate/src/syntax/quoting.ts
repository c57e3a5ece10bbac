/** Tells code from comments, strings and quoted names. */

import type { Syntax } from './syntax.js';

/** The offset after the comment that opens at `start`, or -1 if it is never closed. */
export function endOfComment(text: string, start: number, { nestedComments }: Syntax): number {
  const mark = nestedComments ? /\/\*|\*\//g : /\*\//g;
  mark.lastIndex = start + 2;
  for (let depth = 1; depth > 0; ) {
    const found = mark.exec(text);
    if (!found) return -1;
    depth += found[0] === '/*' ? 1 : -1;
  }
  return mark.lastIndex;
}

/** The offset after the string or name that `opening` opens at `start`, or -1 if it is never closed. */
export function endOfQuoted(text: string, start: number, opening: string, syntax: Syntax): number {
  const { end, escapes } = syntax.closing(opening);
  for (let from = start + opening.length; ; ) {
    const found = text.indexOf(end, from);
    if (found < 0) return -1;
    let backslashes = 0;
    while (escapes && text[found - backslashes - 1] === '\\') backslashes++;
    from = found + end.length;
    if (backslashes % 2 === 1) continue;
    if (!['"', "'", '`'].includes(end) || text[from] !== end) return from;
    from++;
  }
}

export interface Span {
  readonly kind: 'comment' | 'string' | 'name';
  readonly start: number;
  readonly end: number;
}

/** The parts of a statement that are not code, in order. */
export function* spansOf(text: string, syntax: Syntax): Generator<Span> {
  const { lineComment, codeComment, quote } = syntax;
  // A word is passed over whole, since `type'a'` and `a$b$` open no escaped or dollar-quoted string.
  const token = new RegExp(
    `((?:${lineComment.source})[^\\n]*)|(?!${codeComment?.source ?? '$'})(/\\*)|(${quote.source})|[\\w\\u0080-\\uffff][\\w$\\u0080-\\uffff]*`,
    'gi',
  );
  for (let match = token.exec(text); match; match = token.exec(text)) {
    const [, line, comment, opening] = match;
    const start = match.index;
    if (line) yield { kind: 'comment', start, end: token.lastIndex };
    if (!comment && !opening) continue;
    const end = opening ? endOfQuoted(text, start, opening, syntax) : endOfComment(text, start, syntax);
    token.lastIndex = end < 0 ? text.length : end;
    const kind = !opening ? 'comment' : syntax.nameQuotes.includes(opening) ? 'name' : 'string';
    yield { kind, start, end: token.lastIndex };
  }
}

/** The text with spaces in place of some kinds of span. Offsets and lines stay as they are. */
export function blanked(text: string, syntax: Syntax, ...kinds: Span['kind'][]): string {
  let [kept, from] = ['', 0];
  for (const { kind, start, end } of spansOf(text, syntax)) {
    if (!kinds.includes(kind)) continue;
    kept += text.slice(from, start) + text.slice(start, end).replace(/[^\n]+/g, (run) => ' '.repeat(run.length));
    from = end;
  }
  return kept + text.slice(from);
}
