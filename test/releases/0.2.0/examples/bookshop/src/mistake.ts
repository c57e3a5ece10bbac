import { db } from './db.js';

// Wrong on purpose: the demo prints what the compiler says about the misspelt column.
await db.from('books').select('title', 'author.nmae').all();
