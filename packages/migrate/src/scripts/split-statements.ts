/** Splits a file as the engine's own client does, in one pass. */

import { SqlgenError } from '@sqlgen/core';
import { endOfComment, endOfQuoted } from '../syntax/quoting.js';
import type { Syntax } from '../syntax/syntax.js';

/** One statement of an SQL file, without the comments before it or its delimiter. */
export interface ScriptStatement {
  readonly text: string;
  readonly line: number;
  /** The lines that follow PostgreSQL's COPY FROM STDIN. */
  readonly rows?: string;
}

const sticky = ({ source, flags }: RegExp) => new RegExp(source, `${flags}y`);
const escaped = (text: string) => text.replace(/[^\w]/g, '\\$&');

class Splitter {
  private at = 0;
  private line = 1;
  private counted = 0;
  private delimiter = ';';
  private token: RegExp;
  private readonly command: RegExp;
  private readonly blank: RegExp;

  constructor(
    private readonly text: string,
    private readonly syntax: Syntax,
    private readonly file: string,
  ) {
    const { command, lineComment, codeComment } = syntax;
    this.command = sticky(command);
    // Between statements, two dashes start a comment on every engine.
    this.blank = new RegExp(`\\s+|(?:--|${lineComment.source}).*|(?!${codeComment?.source ?? '$'})(/\\*)`, 'y');
    this.token = this.tokenPattern();
  }

  private tokenPattern(): RegExp {
    const { lineComment, quote, terminator } = this.syntax;
    const end = escaped(this.delimiter);
    const word = `[\\w\\u0080-\\uffff](?:${end === '\\;' ? '[\\w$\\u0080-\\uffff]*' : '\\w*'})`;
    const ends = terminator ? `${end}|${terminator.source}` : end;
    return new RegExp(`(${ends})|(?:${lineComment.source})[^\\n]*|(/\\*)|(${quote.source})|(${word})|[();]`, 'gi');
  }

  /** Offsets are asked for in order, so each line break is counted once. */
  private lineOf(offset: number): number {
    for (; this.counted < offset; this.counted++) if (this.text.charCodeAt(this.counted) === 10) this.line++;
    return this.line;
  }

  private unclosed(what: string, offset: number): never {
    throw new SqlgenError(
      `${this.file}:${this.lineOf(offset)}: the ${what} that starts here is never closed. Is the file cut short?`,
    );
  }

  private skipComment(start: number): void {
    this.at = endOfComment(this.text, start, this.syntax);
    if (this.at < 0) this.unclosed('comment', start);
  }

  private skipQuoted(opening: string, start: number): void {
    this.at = endOfQuoted(this.text, start, opening, this.syntax);
    if (this.at < 0) this.unclosed('string or quoted name', start);
  }

  private matchHere(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text);
  }

  /** Moves past a statement and its delimiter, and gives where its text ends. */
  private skipStatement(): number {
    const { text } = this;
    const head = text.slice(this.at, this.at + 300);
    const isCompound = this.delimiter === ';' && this.syntax.compound.test(head);
    // The mysql client sends all up to its delimiter at once, and the server parts that at semicolons.
    const isSimple = this.syntax.simple?.test(head);
    // PostgreSQL's rules hold several statements in parentheses.
    const isRule = /^create\s+(or\s+replace\s+)?rule\b/i.test(head);
    let [blocks, parentheses] = [0, 0];
    for (let match = this.matchHere(this.token); match; match = this.matchHere(this.token)) {
      const [token, delimiter, comment, quote, word] = match;
      this.at = match.index + token.length;
      if (delimiter && blocks <= 0 && (!isRule || parentheses <= 0)) return match.index;
      if (token === ';' && isSimple) return match.index;
      if (comment) this.skipComment(match.index);
      else if (quote) this.skipQuoted(quote, match.index);
      else if (token === '(' || token === ')') parentheses += token === '(' ? 1 : -1;
      else if (word && isCompound && parentheses === 0 && !'.@'.includes(text[match.index - 1] ?? ' '))
        blocks += this.depthAfter(word);
    }
    this.at = text.length;
    return text.length;
  }

  /** IF, LOOP, WHILE and REPEAT are not counted, since IF is also a function. */
  private depthAfter(word: string): number {
    if (/^(begin|case)$/i.test(word)) return 1;
    if (!/^end$/i.test(word)) return 0;
    const [closed = '', kind] = this.matchHere(/\s+(?:(if|loop|while|repeat|for)|case)\b/iy) ?? [];
    this.at += closed.length;
    return kind ? 0 : -1;
  }

  private takeRows(start: number): string {
    const first = this.text.indexOf('\n', this.at) + 1;
    const end = this.matchHere(/\n\\\.[ \t]*(?=\n|$)/g) ?? this.unclosed('COPY', start);
    this.at = end.index + end[0].length;
    return this.text.slice(first, end.index + 1);
  }

  /** The line, if it is for the client. `use shop//` has its delimiter, and so is a statement like any other. */
  private commandHere(): string | undefined {
    const line = this.matchHere(this.command) ? this.matchHere(/[^\n]*/y)?.[0] : undefined;
    const ends = [this.delimiter, '\\g', '\\G'];
    return line && /^use/i.test(line) && ends.some((end) => line.split(/\s(?:#|-- )/)[0]?.includes(end))
      ? undefined
      : line;
  }

  *statements(): Generator<ScriptStatement> {
    const { text, syntax } = this;
    while (this.at < text.length) {
      const start = this.at;
      const blank = this.matchHere(this.blank);
      const command = blank ? undefined : this.commandHere();
      if (blank) {
        if (blank[1]) this.skipComment(start);
        else this.at += blank[0].length;
      } else if (command) {
        this.at += command.length;
        const delimiter = syntax.delimiter?.exec(command)?.[2];
        if (delimiter) {
          this.delimiter = delimiter;
          this.token = this.tokenPattern();
        } else yield { text: command.trim(), line: this.lineOf(start) };
      } else {
        const statement = text.slice(start, this.skipStatement()).trim();
        if (syntax.rowsFollow?.test(statement))
          yield { text: statement, line: this.lineOf(start), rows: this.takeRows(start) };
        else if (statement) yield { text: statement, line: this.lineOf(start) };
      }
    }
  }
}

/** `file` is what errors call it. */
export function splitStatements(text: string, syntax: Syntax, file: string): Iterable<ScriptStatement> {
  return new Splitter(text, syntax, file).statements();
}
