import { type Database, defined, escapeLike, type QueryOn, type Row } from 'sqlgen';
import type { Schema } from '../db/schema.js';
import { recordsOf } from './records.js';

export const SORTS = ['name', 'deposit', 'id'] as const;
export const EXTRA_FIELDS = ['deposit', 'notes'] as const;

export interface ToolSearch {
  name?: string | undefined;
  category?: Row<Schema, 'tools'>['category'] | undefined;
  maxDeposit?: number | undefined;
  /** Only the tools that the member with this email has now. */
  lentTo?: string | undefined;
  fields?: (typeof EXTRA_FIELDS)[number][] | undefined;
  sort?: (typeof SORTS)[number] | undefined;
  direction?: 'asc' | 'desc' | undefined;
  after?: string | undefined;
}

/** Takes any query from tools, and keeps its row type. */
const sorted = <Q extends QueryOn<Schema, 'tools'>>(query: Q, { sort = 'name', direction }: ToolSearch) =>
  query.orderBy(sort, direction);

export function toolsOf(db: Database<Schema>) {
  const matching = ({ name, category, maxDeposit }: ToolSearch) =>
    db.fragment('tools', (tools) =>
      tools
        .where(defined({ category, 'deposit <=': maxDeposit }))
        .when(name, (named, text) => named.where('name', 'ilike', `%${escapeLike(text)}%`)),
    );
  const summary = db.fragment('tools', (tools) =>
    tools
      .select('id', 'name', 'category', 'count(loans) as timesLent')
      .select((e) => ({ available: e.none('loans', { returned_at: null }) })),
  );
  const latestLoans = db.fragment('loans', (loans) =>
    loans.select('id', 'member.name as member', 'lent_at', 'returned_at').orderBy('id', 'desc').limit(5),
  );

  return {
    ...recordsOf(db, 'tools'),
    search: (search: ToolSearch) =>
      db
        .from('tools')
        .use(matching(search))
        .use(summary)
        .select(...(search.fields ?? []))
        .when(search.lentTo, (tools, email) =>
          tools
            .join('loans as loan')
            .where({ 'loan.member.email': email, 'loan.returned_at': null })
            .select('loan.lent_at'),
        )
        .pipe((tools) => sorted(tools, search))
        .cursorPage({ size: 20, after: search.after }),
    withLoans: (id: number) => db.from('tools').include('loans', latestLoans).find(id),
  };
}
