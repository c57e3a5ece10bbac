import { readFileSync } from 'node:fs';
import { defineSchema } from 'sqlgen';
import { connect } from 'sqlgen/sqlite';
import { runAll } from './cases.js';

const [schemaFile = '', file = ''] = process.argv.slice(2);
const schema = defineSchema(JSON.parse(readFileSync(schemaFile, 'utf8')));
// Opened by its path, and then given back as the user's own.
const database = (await connect(schema, file).native()) as Parameters<typeof connect>[1];
const can = { transactions: true, streams: true, bigints: true };
console.log(JSON.stringify(await runAll((options) => connect(schema, database, options), can)));
