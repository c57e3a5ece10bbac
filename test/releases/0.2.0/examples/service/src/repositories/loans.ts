import type { Database } from 'sqlgen';
import type { Schema } from '../db/schema.js';

export function loansOf(db: Database<Schema>) {
  const open = db.fragment('loans', (loans) => loans.where({ returned_at: null }));
  return {
    /** Gives nothing if the tool is out. */
    lend: (toolId: number, { email, name }: { email: string; name: string }) =>
      db.transaction(
        async (tx) => {
          // The lock makes two borrowers of one tool take turns.
          await tx.from('tools').where({ id: toolId }).forUpdate().one();
          if (await tx.from('loans').use(open).where({ tool_id: toolId }).exists()) return undefined;
          const { row: member } = await tx.findOrInsert('members', { email }, { name });
          return tx.insert('loans').values({ tool_id: toolId, member_id: member.id }).returning('id', 'lent_at').one();
        },
        { retries: 3 },
      ),
    /** Whether the loan was open. */
    async close(id: number) {
      const { count } = await db.update('loans').set({ returned_at: new Date() }).use(open).whereKey(id).run();
      return count === 1;
    },
  };
}
