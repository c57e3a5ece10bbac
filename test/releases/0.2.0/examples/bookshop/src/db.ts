import { connect } from 'sqlgen/sqlite';
import { schema } from '../db/schema.js';

export const db = connect(schema, 'sqlite:.tmp/bookshop.db');
