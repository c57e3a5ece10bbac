import type { DeployFinding, DeployOrder, StatementFinding, VerifyResult } from '../verify/verdict.js';
import { annotation, counted, json } from './reports.js';
import { oneLine, type Paint } from './terminal.js';

/** The text has this many lines of each list, and JSON has all. */
const MAX_LINES = 50;

const meanings: Record<DeployOrder, string> = {
  any: 'No recorded statement needs the migrations or the code to go first.',
  'migrate-first': 'The new code needs the new schema, so migrate before you deploy.',
  'deploy-first': 'The old code fails on the new schema, so migrate only when none of it runs any more.',
  split: 'Each build fails on the schema of the other, so no order is safe.',
};

const pairOf = ({ code, schema }: DeployFinding) => `${code} code on the ${schema} schema`;

interface Section {
  readonly title: string;
  readonly level: 'error' | 'warning' | 'notice';
  readonly entries: readonly Pick<StatementFinding, 'file' | 'line' | 'message'>[];
}

function sectionsOf({ ok, broken, risks, locks, scans, unchecked, coverage }: VerifyResult): Section[] {
  const byPair = (word: string, level: Section['level'], findings: readonly DeployFinding[]) =>
    [...new Set(findings.map(pairOf))]
      .sort()
      .reverse()
      .map((pair) => ({
        title: `${word}: ${pair}`,
        level,
        entries: findings.filter((finding) => pairOf(finding) === pair),
      }));
  const advised = (finding: StatementFinding, advice: string | null) => ({
    ...finding,
    message: [finding.message, advice ?? []].flat().join(' '),
  });
  const missing = coverage?.missing.map((call) => ({
    ...call,
    message: 'No recorded statement comes from this call.',
  }));
  const sections: Section[] = [
    // What breaks only in an order that the team does not use is no error.
    ...byPair('Broken', ok ? 'notice' : 'error', broken),
    ...byPair('Risks', 'warning', risks),
    { title: 'Locks', level: 'warning', entries: locks.map((lock) => advised(lock, lock.safeForm)) },
    { title: 'Scans', level: 'warning', entries: scans.map((scan) => advised(scan, scan.createIndex)) },
    { title: 'Unchecked', level: 'notice', entries: unchecked },
    { title: 'Not recorded', level: 'notice', entries: missing ?? [] },
  ];
  return sections.filter(({ entries }) => entries.length > 0);
}

function conclusion({ ok, order, broken, steps, statements, unchecked, risks, coverage }: VerifyResult): string[] {
  const failsAnyway = broken.some(({ code, schema }) => code === schema);
  const calls = coverage
    ? `${coverage.total - coverage.recorded} of ${counted(coverage.total, 'query call')} never recorded`
    : 'coverage unknown without --project';
  return [
    failsAnyway
      ? 'No order is safe: the new code fails on its own schema. Mend it, or run sqlgen pull and sqlgen record again.'
      : `Order: ${order}. ${meanings[order]}`,
    ...(failsAnyway ? [] : steps).map((step, at) => `  ${at + 1}. ${oneLine(step)}`),
    `${ok ? 'Passed' : 'Failed'}. Checked ${statements.old} old and ${counted(statements.new, 'new statement')}: ${counted(risks.length, 'risk')}, ${unchecked.length} unchecked, ${calls}.`,
  ];
}

function text(result: VerifyResult, paint: Paint): string {
  const sections = sectionsOf(result).map(({ title, level, entries }) => [
    paint(level === 'error' ? 'red' : level === 'warning' ? 'yellow' : 'bold', title),
    ...entries
      .slice(0, MAX_LINES)
      .map(({ file, line, message }) => `  ${oneLine(file ? `${file}:${line}: ${message}` : message)}`),
    ...(entries.length > MAX_LINES ? [`  and ${entries.length - MAX_LINES} more, which --format json lists`] : []),
  ]);
  return `${[...sections, conclusion(result)].map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

function github(result: VerifyResult): string {
  const annotations = sectionsOf(result).flatMap(({ title, level, entries }) =>
    entries.map(({ file, line, message }) => annotation(level, file || '.', title, message, `,line=${line || 1}`)),
  );
  return `${[...annotations, ...conclusion(result)].join('\n')}\n`;
}

export const verifyReports = { text, json, github };
