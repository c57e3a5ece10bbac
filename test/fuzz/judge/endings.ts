/** The other endings of a query, each of which must tell the same story as `all`. */

import { QueryBuildError, type RunOptions } from 'sqlgen';
import type { Generated } from '../grammar/queries.js';
import { agree } from './agreement.js';
import { evaluate, Finding, PATIENCE, shown } from './outcome.js';

type Row = Record<string, unknown>;

export interface Runnable {
  toSql(): { text: string; values: unknown[] };
  all(options?: RunOptions): Promise<Row[]>;
  first(options?: RunOptions): Promise<unknown>;
  count(options: RunOptions): Promise<number>;
  exists(options: RunOptions): Promise<boolean>;
  stream(options: RunOptions): AsyncIterable<unknown>;
  prepare(): { all(params: object, options: RunOptions): Promise<unknown[]> };
  clear(clause: string): Runnable;
  page(options: { number: number; size: number }): Promise<{ rows: Row[]; total: number }>;
  cursorPage(options: { after: string | null; size: number }): Promise<{ rows: Row[]; next: string | null }>;
}

interface Subject {
  readonly db: unknown;
  readonly built: Runnable;
  readonly rows: Row[];
  readonly query: Generated;
}

/** The pages together must be the rows of `all`, and keep what order the query has. */
async function walk(
  { built, rows, query }: Subject,
  pages: (of: Runnable, size: number, total: number) => Promise<Row[]>,
) {
  const whole = built.clear('limit').clear('offset');
  const all = /\.(limit|offset)\(\d\)/.test(query.code) ? await whole.all(PATIENCE) : rows;
  const walked = await pages(whole, Math.max(1, Math.floor(all.length / 3)), all.length);
  const keys = (of: Row[]) => of.map((row) => query.leading.map((name) => row[name]));
  return agree(walked, all, query) && agree(keys(walked), keys(all), { ...query, sorted: new Set(['']) });
}

const CHECKS = {
  count: async ({ built, rows }) => (await built.count(PATIENCE)) === rows.length,
  exists: async ({ built, rows }) => (await built.exists(PATIENCE)) === rows.length > 0,
  async first({ built, rows, query }) {
    const first = await built.first(PATIENCE);
    if (first === undefined) return rows.length === 0;
    return (query.sorted.has('') ? rows.slice(0, 1) : rows).some((row) => agree([first], [row], query));
  },
  async stream({ built, rows, query }) {
    const streamed = [];
    for await (const row of built.stream(PATIENCE)) streamed.push(row);
    return agree(streamed, rows, query);
  },
  async prepare({ db, rows, query }) {
    const { code, values } = query.prepared ?? { code: query.code, values: '{}' };
    return agree(await evaluate<Runnable>(code, db).prepare().all(evaluate(values), PATIENCE), rows, query);
  },
  page: (subject) =>
    walk(subject, async (query, size, total) => {
      const walked = [];
      for (let number = 1; number <= Math.max(1, Math.ceil(total / size)); number++) {
        const page = await query.page({ ...PATIENCE, number, size });
        if (page.total !== total) throw new Finding('endings', `page() counts ${page.total} of ${total} rows`);
        walked.push(...page.rows);
      }
      return walked;
    }),
  cursorPage: (subject) =>
    walk(subject, async (query, size, total) => {
      const walked = [];
      let after: string | null = null;
      do {
        const page = await query.cursorPage({ ...PATIENCE, after, size });
        walked.push(...page.rows);
        after = page.next;
      } while (after !== null && walked.length <= total);
      return walked;
    }),
} satisfies Record<string, (subject: Subject) => Promise<boolean>>;

const DRAWS = [
  'count',
  'exists',
  'first',
  'stream',
  'prepare',
  'page',
  'page',
  'cursorPage',
  'cursorPage',
  'cursorPage',
] as const;

export const endingOf = ({ prepared, ending }: Generated) =>
  prepared ? 'prepare' : (DRAWS[Math.floor(ending * DRAWS.length)] as keyof typeof CHECKS);

/** Tries the ending that was drawn for the query. It gives the reason if the query cannot have a cursor. */
export async function checkEnding(subject: Subject): Promise<string | undefined> {
  const name = endingOf(subject.query);
  try {
    if (await CHECKS[name](subject)) return undefined;
  } catch (error) {
    if (name === 'cursorPage' && error instanceof QueryBuildError) return error.message;
    throw error;
  }
  throw new Finding(
    'endings',
    `${name}() does not fit the ${subject.rows.length} rows of all(): ${shown(subject.rows.slice(0, 3))}`,
  );
}
