import { migrate } from 'sqlgen/migrate';
import { connect } from 'sqlgen/mysql';
import { schema } from './db/schema.js';
import { serve } from './http.js';
import { routesOn } from './routes.js';

const url = process.env.DATABASE_URL ?? '';

// Every instance may do this. In a rolling deploy, an old one can start after a new one has migrated.
await migrate({ url, migrations: new URL('../migrations', import.meta.url), allowMissing: true });

const db = connect(schema, url, { timeout: 5000 });
const port = Number(process.env.PORT ?? 3000);
const server = serve(routesOn(db)).listen(port, '127.0.0.1', () => console.log(`http://127.0.0.1:${port}/tools`));

process.once('SIGTERM', () => server.close(() => db.close()));
