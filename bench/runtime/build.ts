import { createConnection } from 'mysql2/promise';
import { range } from '../compiler/wide-schema.js';
import { timeCalls } from '../measure/calls.js';
import { againstBestPeer, type Result } from '../measure/result.js';
import { asMysqlUrl, BOOKS } from './bookshop.js';
import type { Contender, NewBook, Statement } from './contender.js';
import { requireSameRows, withField } from './field.js';

const NEW_BOOKS: NewBook[] = range(1000).map((index) => ({
  id: BOOKS + 1 + index,
  author_id: (index % 70) + 1,
  title: `A new book numbered ${index}`,
  isbn: index % 5 === 0 ? null : `9${String(index).padStart(12, '0')}`,
  price: (index % 40) + 0.5,
  published: `2024-03-${10 + (index % 20)}`,
  stock: index % 17,
  in_print: index % 3 > 0,
}));

interface Job {
  readonly work: string;
  /** A target against the best peer. Every job has one against Kysely. */
  readonly limit?: number;
  readonly rows: number;
  /** For a write: a SELECT that shows what it did. */
  readonly effect?: string;
  call(builder: NonNullable<Contender['build']>, nth: number): Statement;
}

const INSERTED = `select * from books where id > ${BOOKS} order by id`;
const LISTS = range(100).map((first) => range(10).map((index) => first + index + 1));

const JOBS: Job[] = [
  { work: 'Build a key lookup', limit: 0.5, rows: 1, call: (builder, nth) => builder.lookup((nth % BOOKS) + 1) },
  { work: 'Build a three-table join', limit: 0.5, rows: 10, call: (builder, nth) => builder.join(nth % 4) },
  { work: 'Build a list of ten', rows: 10, call: (builder, nth) => builder.list(LISTS[nth % 100] as number[]) },
  { work: 'Build an or', rows: 2, call: (builder, nth) => builder.or((nth % BOOKS) + 1, 1) },
  { work: 'Build a hooked lookup', rows: 1, call: (builder, nth) => builder.hooked((nth % BOOKS) + 1) },
  {
    work: 'Build a filter from a callback, with a list',
    rows: 3,
    call: (builder, nth) => builder.either((nth % BOOKS) + 1),
  },
  {
    work: 'Build an update',
    rows: 1,
    effect: 'select id, stock from books where stock > 20',
    call: (builder, nth) => builder.update((nth % BOOKS) + 1, 100 + (nth % 9)),
  },
  {
    work: 'Build a delete',
    rows: 4,
    effect: 'select id from reviews where id <= 5 order by id',
    call: (builder, nth) => builder.deleteReview((nth % BOOKS) + 1),
  },
  {
    work: 'Build a one-row insert',
    rows: 1,
    effect: INSERTED,
    call: (builder, nth) => builder.insert(NEW_BOOKS[nth % 1000] as NewBook),
  },
  {
    work: 'Build a 1,000 by 8 insert',
    limit: 1,
    rows: 1000,
    effect: INSERTED,
    call: (builder) => builder.insert(NEW_BOOKS),
  },
];

/** Keeps each result alive, so that the optimizer cannot drop the work. */
export let lastBuilt: Statement | undefined;

export const build = () =>
  withField('mariadb', async (field, { url }) => {
    const builders = field.flatMap(({ name, build }) => (build ? [{ name, builder: build }] : []));
    const connection = await createConnection(asMysqlUrl(url));

    async function effectOf({ text, values }: Statement, effect: string | undefined): Promise<unknown[]> {
      await connection.beginTransaction();
      const result = await connection.query(text, [...values]);
      const [rows] = effect ? await connection.query(effect) : result;
      await connection.rollback();
      return rows as unknown[];
    }

    try {
      for (const { rows, effect, call } of JOBS)
        await requireSameRows(builders, rows, ({ builder }) => effectOf(call(builder, 2), effect));
    } finally {
      await connection.end();
    }

    const results: Result[] = [];
    for (const { work, limit, call } of JOBS) {
      const timed = builders.map(({ name, builder }) => ({
        name,
        repeat(times: number) {
          for (let nth = 0; nth < times; nth++) lastBuilt = call(builder, nth);
        },
      }));
      const figures = await timeCalls(timed, 'wall');
      const best = limit ? [againstBestPeer(figures, limit)] : [];
      const targets = best[0]?.against === 'Kysely' ? best : [{ against: 'Kysely', limit: 1 }, ...best];
      results.push({ work, unit: 'µs', figures, targets });
    }
    return results;
  });
