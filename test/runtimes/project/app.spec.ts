import { writeFileSync } from 'node:fs';
import { startDatabase } from 'sqlgen/testing';
import { main } from './app.js';

declare const DATABASE_URL: string;

test('runs a query', async () => {
  const result = await main(DATABASE_URL);
  expect(result.authors[0]?.books[0]?.added).toBeInstanceOf(Date);
  expect(startDatabase).toBeInstanceOf(Function);
  writeFileSync('jest-result.json', JSON.stringify(result));
}, 60_000);
