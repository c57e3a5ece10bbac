import { type Database, field, insertFormatter, updateFormatter } from 'sqlgen';
import { type Schema, schema } from './db/schema.js';
import { HttpError, type Routes } from './http.js';
import { loansOf } from './repositories/loans.js';
import { EXTRA_FIELDS, SORTS, toolsOf } from './repositories/tools.js';

// These follow the tables: a longer column or a new category needs only another pull.
const newTool = insertFormatter(schema, 'tools').omit('id');
const toolChange = updateFormatter(schema, 'tools').omit('id');
const borrower = insertFormatter(schema, 'members').pick('email', 'name');

const search = toolChange.pick('name', 'category').extend({
  maxDeposit: field().cast('number').optional(),
  lentTo: field().is('string').optional(),
  fields: field()
    .is('string')
    .map((text) => EXTRA_FIELDS.filter((name) => text.split(',').includes(name)))
    .optional(),
  sort: field().oneOf(SORTS).optional(),
  direction: field().oneOf(['asc', 'desc']).optional(),
  after: field().is('string').optional(),
});

export function routesOn(db: Database<Schema>): Routes {
  const [tools, loans] = [toolsOf(db), loansOf(db)];
  return {
    'GET /tools': ({ query }) => tools.search(search.format(query)),
    'GET /tools/:id': ({ id }) => tools.withLoans(id),
    'POST /tools': async ({ body }) => ({ id: await tools.create(newTool.format(body)) }),
    'PATCH /tools/:id': async ({ id, body }) => {
      await tools.change(id, toolChange.format(body));
      return tools.get(id);
    },
    'POST /tools/:id/loans': async ({ id, body }) => {
      const loan = await loans.lend(id, borrower.format(body));
      if (!loan) throw new HttpError(409, 'The tool is out.');
      return loan;
    },
    'POST /loans/:id/return': async ({ id }) => ((await loans.close(id)) ? { id } : undefined),
  };
}
