import { describe, expect, test } from 'vitest';
import { goldenName } from '../codegen/golden-cases.js';
import { engines } from '../support/engines.js';
import { openPages, type StoredCursors } from './cursor-pages.js';
import { releases } from './releases.js';

describe.each(releases)('the cursors of $version', (release) => {
  const { data, pages }: StoredCursors = JSON.parse(release.read('cursors.json'));

  test.each(engines)('lead to the same rows on $name', async (engine) => {
    await using shop = await openPages(release, engine, data);
    const stored = Object.entries(pages[goldenName(engine)] ?? {});
    expect(stored.length).toBeGreaterThan(10);
    for (const [query, walk] of stored) {
      for (const [i, { after, rows }] of walk.entries()) {
        const page = await shop.page(query, after);
        expect(page.rows, query).toEqual(rows);
        // The walk goes on from the cursor that today's code gives.
        expect(page.next && (await shop.page(query, page.next)).rows, query).toEqual(walk[i + 1]?.rows ?? null);
      }
    }
  });
});
