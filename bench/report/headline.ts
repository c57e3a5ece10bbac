import { againstBestPeer, figureOf, HAND_WRITTEN, median, OURS, type Result, ratio } from '../measure/result.js';
import { amount } from './format.js';

/** The least and the most of sqlgen's ratios to one contender, or else to the best peer of each row. */
function span(results: readonly Result[], against?: string): string {
  const ratios = results.map((result) =>
    ratio(result, against ? { against, limit: 1 } : againstBestPeer(result.figures, 1)),
  );
  return [...new Set([Math.min(...ratios), Math.max(...ratios)].map((each) => each.toFixed(2)))].join(' to ');
}

/** The README's table. Each line covers all the rows of its kind. */
export function headline(known: Readonly<Record<string, Result[]>>): string {
  const all = Object.values(known).flat();
  const line = (work: string, pattern: RegExp, text = (results: Result[]) => `${span(results)} of the best peer's`) => {
    const results = all.filter((result) => pattern.test(result.work));
    return results.length > 0 ? [`| ${work} | ${text(results)} |`] : [];
  };
  return [
    "| Work | sqlgen's cost |",
    '| --- | --- |',
    ...line(
      'Building a query, over all kinds',
      /^Build /,
      (rows) => `${span(rows, 'Kysely')} of Kysely's; ${span(rows)} of the best peer's`,
    ),
    ...line('Client CPU for a read, on three engines', /^Client CPU/),
    ...line(
      'Bulk writes of 5,000 and 50,000 rows',
      /^Bulk /,
      (rows) => `${span(rows, HAND_WRITTEN)} of hand-written SQL's`,
    ),
    ...line('Type-checking 100 joins on 200 tables', /on 200 tables: check time/),
    ...line('Types of 100 mixed queries', /mixed queries/, (rows) => `${span(rows)} of Kysely's`),
    ...line('Pulling 2,000 tables', /^Pull 2,000/),
    ...line(
      'Bundle, gzipped',
      /^Query code/,
      (rows) => `${span(rows)} of the best peer's: ${amount(median(figureOf(rows[0] as Result, OURS)), 'kB')}`,
    ),
  ].join('\n');
}
