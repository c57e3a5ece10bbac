/** How an engine's own client reads a file. */
export interface Syntax {
  /** What opens a comment that ends with its line. */
  readonly lineComment: RegExp;
  /** What opens a comment that the server reads as code. */
  readonly codeComment?: RegExp;
  readonly nestedComments?: boolean;
  /** What opens a string or a quoted name, and for that text what closes it and whether a backslash escapes. */
  readonly quote: RegExp;
  closing(opening: string): { readonly end: string; readonly escapes: boolean };
  /** The quotes that open a name, not a string. */
  readonly nameQuotes: readonly string[];
  /** Where a statement could start: a line that is for the client. */
  readonly command: RegExp;
  /** A command that sets the delimiter, which is its second group. */
  readonly delimiter?: RegExp;
  /** What ends a statement whatever the delimiter is. */
  readonly terminator?: RegExp;
  /** The start of a statement that a semicolon ends, whatever the delimiter is. */
  readonly simple?: RegExp;
  /** The start of a statement whose BEGIN ... END holds semicolons. */
  readonly compound: RegExp;
  /** A statement that rows follow, up to a line that is `\.`. */
  readonly rowsFollow?: RegExp;
  /** A line that names the encoding of what follows, in its first group. */
  readonly encoding?: RegExp;
  /** What only sets up the client or its encoding, and so is not sent. */
  readonly skipped: readonly RegExp[];
  /** Commands that only the client could run, with the way on. */
  readonly refused: readonly (readonly [RegExp, string])[];
}
