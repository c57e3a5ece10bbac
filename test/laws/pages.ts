/** The fourth law: a walk of `cursorPage` gives exactly the rows of `all`, in order. */

import { comparable, mustEqual } from './assertions.js';
import { type Bench, type Group, IDS } from './bench.js';

export async function walksInOrder(bench: Bench, group: Group, table: string): Promise<void> {
  const { db, random } = bench;
  for (const column of comparable(group.columns).filter(
    ({ loss, hasCursor = true }) => hasCursor && loss !== 'refused',
  )) {
    const direction = random.pick(['asc', 'desc']);
    const nulls = random.pick([undefined, undefined, 'nulls first', 'nulls last']);
    await bench.hold(`${direction} ${nulls ?? ''}`, [column], async () => {
      // A view has no key to break ties with.
      const rows = table === group.view ? db.from(table).distinct() : db.from(table);
      const query = rows.select('id', column.name).orderBy(column.name, direction, nulls).orderBy('id', direction);
      const walked: { id: number }[] = [];
      let after: unknown;
      do {
        const page = await query.cursorPage({ size: 2, after });
        walked.push(...page.rows);
        after = page.next;
      } while (after && walked.length <= IDS.length);
      const all: { id: number }[] = await query.all();
      mustEqual(
        walked.map(({ id }) => id),
        all.map(({ id }) => id),
      );
      mustEqual(walked, all);
    });
  }
}
