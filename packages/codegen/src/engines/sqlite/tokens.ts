/** Splits the SQL that SQLite keeps of a table or an index. */

const token =
  /--[^\n]*|\/\*.*?(?:\*\/|$)|'(?:[^']|'')*'|"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]|[\w$\u0080-\uffff]+|\S/gs;

export function unquoted(text = ''): string {
  const mark = /^['"`[]/.exec(text)?.[0];
  return mark ? text.slice(1, -1).replaceAll(mark + mark, mark === '[' ? '[[' : mark) : text;
}

/** Without the comments. */
export const tokensOf = (sql: string): RegExpExecArray[] =>
  [...sql.matchAll(token)].filter(([text]) => !/^(--|\/\*)/.test(text));
