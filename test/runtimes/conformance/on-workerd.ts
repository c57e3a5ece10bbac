import { defineSchema } from 'sqlgen';
import { connect, type D1Client } from 'sqlgen/d1';
import { runAll } from './cases.js';
import { tablesOf } from './tables.js';

export default {
  async fetch(request: Request, { DB }: { DB: D1Client }) {
    const schema = defineSchema((await request.json()) as never);
    await DB.batch(tablesOf('sqlite').map((text) => DB.prepare(text)));
    const can = { transactions: false, streams: false, bigints: false };
    return Response.json(await runAll((options) => connect(schema, DB, options), can));
  },
};
