import { DatabaseError } from 'sqlgen';
import { connect } from 'sqlgen/mysql';
import { schema } from './db/schema.js';

/** A typed read with an include, a transaction that the outer database joins, and an error. */
export async function main(url: string) {
  const db = connect(schema, url);
  try {
    const failure = await db
      .transaction(async () => {
        await db.insert('books').values({ id: 2, author_id: 1, title: 'Persuasion', added: new Date() }).run();
        await db.insert('authors').values({ id: 1, name: 'Again' }).run();
      })
      .catch((error: unknown) => error);
    const authors: { name: string; books: { title: string; added: Date }[] }[] = await db
      .from('authors')
      .select('name')
      .include('books', (books) => books.select('title', 'added'))
      .all();
    return { authors, kind: failure instanceof DatabaseError && failure.kind };
  } finally {
    await db.close();
  }
}

// @ts-expect-error: the types are real, and no `any`
export const typo = () => connect(schema, '').from('authors').select('nmae');
