import { relative, resolve } from 'node:path';
import { shownPath } from '@sqlgen/migrate';
import type { Change } from '../check/change.js';
import type { CheckResult } from '../commands/check.js';
import type { PullResult } from '../commands/pull.js';
import { oneLine, type Paint } from './terminal.js';

const MAX_PULL_CHANGES = 30;

export const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

const changeLines = (changes: readonly Change[], paint: Paint) =>
  changes.map(
    ({ breaking, message }) =>
      `  ${breaking ? paint('red', 'breaking') : paint('green', 'safe    ')}  ${oneLine(message)}`,
  );

export function pullSummary({ snapshot, out, written, changes = [] }: PullResult, paint: Paint): string[] {
  const { tables, dialect } = snapshot;
  const views = tables.filter(({ view }) => view).length;
  const columns = tables.reduce((sum, table) => sum + table.columns.length, 0);
  const relations = tables.reduce((sum, table) => sum + (table.relations?.length ?? 0), 0);
  const parts = [
    counted(tables.length - views, 'table'),
    ...(views ? [counted(views, 'view')] : []),
    counted(columns, 'column'),
    counted(relations, 'relation'),
  ];
  const what = `${parts.join(', ')} from ${dialect}`;
  if (!written) return [`${shownPath(out)} is up to date: ${what}.`];
  const more = changes.length - MAX_PULL_CHANGES;
  return [
    ...changeLines(changes.slice(0, MAX_PULL_CHANGES), paint),
    ...(more > 0 ? [`  and ${counted(more, 'more change')}`] : []),
    `Wrote schema.ts and schema.json to ${shownPath(out)}: ${what}.`,
  ];
}

function codeProblem({ code, out }: CheckResult): string | undefined {
  if (code === 'current') return undefined;
  return `${out}/schema.ts ${code === 'missing' ? 'is missing' : 'does not match schema.json: it is stale, or was edited by hand'}.`;
}

function driftConclusion({ code, changes, brokenQueries, out }: CheckResult): string {
  if (changes.length === 0)
    return code === 'current' ? `No drift: ${out} matches the database.` : 'Run sqlgen pull to write it again.';
  const breaking = changes.filter((change) => change.breaking).length;
  const errors = brokenQueries ? `; ${counted(brokenQueries.length, 'new compiler error')}` : '';
  return `Drift: ${breaking} breaking, ${changes.length - breaking} safe${errors}. Run sqlgen pull to update ${out}.`;
}

const conclusion = (result: CheckResult) =>
  driftConclusion(result) + (result.lint ? ` Lint: ${counted(result.lint.length, 'problem')}.` : '');

function text(result: CheckResult, paint: Paint): string {
  const errors = [...(result.brokenQueries ?? []), ...(result.lint ?? [])].map(
    ({ file, line, column, message }) =>
      `${paint('bold', `${file}:${line}:${column}`)}: ${oneLine(message.split('\n')[0] ?? '')}`,
  );
  const parts = [
    changeLines(result.changes, paint).join('\n'),
    errors.join('\n'),
    codeProblem(result),
    conclusion(result),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}

/** A workflow command. GitHub wants paths from the root of the repository. */
export function annotation(level: string, path: string, title: string, message: string, place = ''): string {
  const data = (value: string) => value.replace(/[%\r\n]/g, encodeURIComponent);
  const property = (value: string) => data(value).replace(/[:,]/g, encodeURIComponent);
  const file = relative(process.env.GITHUB_WORKSPACE ?? '.', resolve(path)).replaceAll('\\', '/');
  return `::${level} file=${property(file)}${place},title=${property(title)}::${data(message)}`;
}

function github(result: CheckResult): string {
  const problem = codeProblem(result);
  const lines = [
    ...(result.brokenQueries ?? []).map(({ file, line, column, message }) =>
      annotation('error', file, 'Broken by schema drift', message, `,line=${line},col=${column}`),
    ),
    ...(result.lint ?? []).map(({ file, line, column, rule, message }) =>
      annotation('error', file, rule, message, `,line=${line},col=${column}`),
    ),
    ...result.changes.map(({ breaking, message }) =>
      annotation(
        breaking ? 'error' : 'warning',
        `${result.out}/schema.json`,
        `${breaking ? 'Breaking' : 'Safe'} schema change`,
        message,
      ),
    ),
    ...(problem ? [annotation('error', `${result.out}/schema.ts`, 'Stale schema', problem)] : []),
    conclusion(result),
  ];
  return `${lines.join('\n')}\n`;
}

export const json = (result: object): string => `${JSON.stringify(result, null, 2)}\n`;

export const checkReports = { text, json, github };
