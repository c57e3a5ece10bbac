import { type Database, escapeLike, field, insertFormatter, updateFormatter } from 'sqlgen';
import { type Schema, schema } from './db/schema.js';
import { HttpError, type Routes } from './http.js';

// These follow the tables: a longer column or a new category needs only another pull.
const newTool = insertFormatter(schema, 'tools').omit('id');
const toolChange = updateFormatter(schema, 'tools').omit('id');
const borrower = insertFormatter(schema, 'members').pick('email', 'name');

const search = toolChange.pick('name', 'category').extend({ after: field().is('string').optional() });

export const routesOn = (db: Database<Schema>): Routes => ({
  'GET /tools': ({ query }) => {
    const { name, category, after } = search.format(query);
    return db
      .from('tools')
      .when(name, (tools, text) => tools.where('name', 'ilike', `%${escapeLike(text)}%`))
      .when(category, (tools, category) => tools.where({ category }))
      .select('id', 'name', 'category', 'count(loans) as timesLent')
      .select((e) => ({ available: e.none('loans', { returned_at: null }) }))
      .orderBy('name')
      .cursorPage({ size: 20, after });
  },

  'GET /tools/:id': ({ id }) =>
    db
      .from('tools')
      .include('loans', (loans) =>
        loans.select('id', 'member.name as member', 'lent_at', 'returned_at').orderBy('id', 'desc').limit(5),
      )
      .find(id),

  'POST /tools': async ({ body }) => {
    const [id] = await db.insert('tools').values(newTool.format(body)).ids();
    return { id };
  },

  'PATCH /tools/:id': async ({ id, body }) => {
    const change = toolChange.format(body);
    if (Object.keys(change).length > 0) await db.update('tools').set(change).where({ id }).run();
    return db.from('tools').find(id);
  },

  'POST /tools/:id/loans': ({ id, body }) => {
    const { email, name } = borrower.format(body);
    return db.transaction(
      async (tx) => {
        // The lock makes two borrowers of one tool take turns.
        await tx.from('tools').where({ id }).forUpdate().one();
        if (await tx.from('loans').where({ tool_id: id, returned_at: null }).exists())
          throw new HttpError(409, 'The tool is out.');
        const { row: member } = await tx.findOrInsert('members', { email }, { name });
        return tx.insert('loans').values({ tool_id: id, member_id: member.id }).returning('id', 'lent_at').one();
      },
      { retries: 3 },
    );
  },

  'POST /loans/:id/return': async ({ id }) => {
    const { count } = await db.update('loans').set({ returned_at: new Date() }).where({ id, returned_at: null }).run();
    return count === 1 ? { id } : undefined;
  },
});
