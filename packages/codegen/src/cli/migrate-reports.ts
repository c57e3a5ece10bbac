import { type Planned, type Status, shownPath } from '@sqlgen/migrate';
import { counted } from './reports.js';
import { oneLine, type Paint } from './terminal.js';

/** Each file, and under it the statements that will run. */
export function planLines(plan: readonly Planned[]): string[] {
  return plan.flatMap(({ path, isTransactional, statements }) => [
    `-- ${oneLine(shownPath(path))} (${isTransactional ? 'in one transaction' : 'statement by statement'})`,
    ...(statements?.map(
      (text) =>
        `${text
          .split('\n')
          .map((line) => oneLine(line.replaceAll('\t', '  ')))
          .join('\n')};`,
    ) ?? ['-- Its statements are known only when it runs.']),
    '',
  ]);
}

function text({ migrations, pending, problems }: Status, paint: Paint): string {
  const width = Math.max(0, ...migrations.map(({ state }) => state.length));
  const lines = migrations.map(({ name, state, appliedAt }) => {
    const colour = state === 'applied' ? 'green' : state === 'pending' || state === 'running' ? 'yellow' : 'red';
    const when = appliedAt ? `  ${oneLine(appliedAt).slice(0, 19).replace('T', ' ')} UTC` : '';
    return `  ${paint(colour, state.padEnd(width))}  ${oneLine(name)}${when}`;
  });
  const isRunning = migrations.some(({ state }) => state === 'running');
  const fine =
    pending > 0 ? `${counted(pending, 'migration')} pending. Run sqlgen migrate up.` : 'The database is up to date.';
  const conclusion =
    problems.length > 0 ? problems.map(oneLine).join('\n') : isRunning ? 'Another runner is at work.' : fine;
  return `${[lines.join('\n'), conclusion].filter(Boolean).join('\n\n')}\n`;
}

const json = (status: Status): string => `${JSON.stringify(status, null, 2)}\n`;

export const statusReports = { text, json };
