import { connect } from 'sqlgen/mysql';
import { schema } from './db/schema.js';
import { serve } from './http.js';
import { routesOn } from './routes.js';

const db = connect(schema, process.env.DATABASE_URL ?? '', { timeout: 5000 });
const port = Number(process.env.PORT ?? 3000);
const server = serve(routesOn(db)).listen(port, '127.0.0.1', () => console.log(`http://127.0.0.1:${port}/tools`));

process.once('SIGTERM', () => server.close(() => db.close()));
