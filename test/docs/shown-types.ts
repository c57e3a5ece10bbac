import ts from 'typescript';
import type { Sample } from './samples.js';

/** A comment that is an object's type, or an array of them. One with a comma shows a value. */
const TYPE_COMMENT = /^[ \t]*\n?\/\/ (\{[^,\n]*\}(?:\[\])?)$/m;

const SAME = 'type Same<A, B> = 0 extends 1 & A ? false : [A, B] extends [B, A] ? true : false;';

/** The sample with a check that each value has the type in the comment after its statement. No line moves. */
export function withShownTypes(sample: Sample): Sample {
  const file = ts.createSourceFile('sample.ts', sample.code, ts.ScriptTarget.Latest, true);
  let { code } = sample;
  for (const statement of [...file.statements].reverse()) {
    const shown = TYPE_COMMENT.exec(sample.code.slice(statement.end));
    if (shown?.index !== 0) continue;
    const declared = ts.isVariableStatement(statement) ? statement.declarationList.declarations[0]?.name : undefined;
    const name = /\w+/.exec(declared?.getText() ?? '')?.[0] ?? `shown${statement.end}`;
    const checked = `${declared ? '' : `const ${name} = `}${statement.getText()} true satisfies Same<typeof ${name}, ${shown[1]}>;`;
    code = code.slice(0, statement.getStart()) + checked + code.slice(statement.end);
  }
  return code === sample.code ? sample : { ...sample, code: `${code}\n${SAME}` };
}
