/** An SQL file as the runner runs it: every statement as it is written, where `--from` leaves some out. */

import type { Session } from '../engines/session.js';
import { readText } from '../files/read-text.js';
import { failedAt } from '../scripts/migration-error.js';
import type { Placeholders } from '../scripts/placeholders.js';
import { readScript, type Script, statementsOf } from '../scripts/script-file.js';
import { optsOutOfTransaction, type Section, strayDownLine } from '../scripts/sections.js';
import { syntaxes } from '../syntax/dialects.js';
import { blanked } from '../syntax/quoting.js';
import type { Body, Step } from './body.js';

const steers = ({ kind }: Step) => kind === 'begin' || kind === 'commit' || kind === 'rollback';

/** On SQLite, a file's own transaction becomes a part of the runner's. */
const asSavepoint: Partial<Record<Step['kind'], string>> = {
  begin: 'savepoint sqlgen_file',
  commit: 'release sqlgen_file',
  rollback: 'rollback to sqlgen_file; release sqlgen_file',
};

/** Flyway takes its settings for a file from another one beside it. */
const isOptedOutBeside = (path: string) =>
  /^\s*executeInTransaction\s*=\s*false/im.test(readText(`${path}.conf`, /^/) ?? '');

function refuseUnsafe(
  script: Script,
  steps: readonly Step[],
  session: Session,
  direction: Section,
  isTransactional: boolean,
): void {
  const refuse = (step: Pick<Step, 'text' | 'line'>, reason: string) => {
    throw failedAt(script.path, step, new Error(`${reason}.`));
  };
  const stray = strayDownLine(script.text);
  if (stray && direction === 'up' && steps.some(({ line = 0 }) => line > stray))
    refuse(
      { text: '', line: stray },
      'This comment marks no down section, so what follows would run now. Write the lines "-- up" and "-- down" just so, or reword it',
    );
  const mayHoldBytes = script.recoded && /blob|binary/i.test(script.text);
  let isInside = isTransactional;
  for (const step of steps) {
    const reason = session.refused.find(([pattern]) => pattern.test(step.code))?.[1];
    if (reason) refuse(step, reason);
    // SQLite and PostgreSQL would make it a part of the name beside it.
    if (/[\u00a0\u200b]/.test(step.code) && /[\u00a0\u200b]/.test(blanked(step.code, script.syntax, 'name'))) {
      refuse(
        { text: '', line: step.line },
        'This statement holds a no-break or zero-width space, which is not a space in SQL. Replace it',
      );
    }
    if (mayHoldBytes && /^(insert|replace)\b/i.test(step.code) && /[\u0080-\uffff]/.test(step.text)) {
      refuse(step, 'Text cannot be told from raw bytes in this code page. Dump it again as UTF-8 with --hex-blob');
    }
    if (steers(step)) isInside = step.kind === 'begin' || /\band\s+chain\b/i.test(step.code);
    if (session.dialect === 'postgres' && !isInside && /^(set\s+local\s+(?!\w+_timeout\b)|lock\b)/i.test(step.code)) {
      refuse(
        step,
        'This would last for one statement only, since the file does not run in one transaction. Put BEGIN and COMMIT around what it is for, or split the file',
      );
    }
  }
}

export function scriptBody(
  path: string,
  direction: Section,
  session: Session,
  placeholders: Placeholders | undefined,
  resumes: boolean,
): Body {
  const syntax = syntaxes[session.dialect];
  const script = readScript(path, syntax);
  const statements = statementsOf(script, { direction, placeholders }).map((statement): Step => {
    const code = blanked(statement.text, syntax, 'comment', 'string').trim();
    return { ...statement, code, kind: session.kindOf(code) };
  });
  const isTransactional =
    session.hasTransactionalDdl &&
    !resumes &&
    !optsOutOfTransaction(script.text, direction) &&
    !isOptedOutBeside(path) &&
    !statements.some((step) => step.kind === 'alone' || (steers(step) && session.dialect !== 'sqlite'));
  refuseUnsafe(script, statements, session, direction, isTransactional);

  let current: Step | undefined;
  return {
    path,
    isTransactional,
    code: statements.map(({ code }) => code).join(';\n'),
    statements,
    async run(steps) {
      for (const step of statements) {
        current = step;
        const text = (isTransactional && asSavepoint[step.kind]) || step.text;
        await steps.run(step, () => session.execute(text, step.rows).then(() => undefined));
      }
      current = undefined;
    },
    locate: () => current ?? { text: '', line: undefined },
  };
}
