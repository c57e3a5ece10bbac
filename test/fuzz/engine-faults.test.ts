import { describe, expect, it } from 'vitest';
import { engines } from '../support/engines.js';
import { ENGINE_FAULTS } from './judge/engine-faults.js';
import { answerOf } from './judge/evidence.js';

const others = engines.filter(({ name }) => name === 'postgres' || name === 'sqlite');

// Whether a server still has a fault is asked when a run suspects it, so a newer server fails no test here.
describe.each(ENGINE_FAULTS)('the fault by which $name', (fault) => {
  const { remedy } = fault;
  const right = fault.right.toSorted();

  // Each of the two lacks some of MySQL's syntax.
  it.runIf(others.length === 2)('has the rows that PostgreSQL or SQLite gives as the right ones', async () => {
    expect(await Promise.all(others.map((engine) => answerOf(engine, fault)))).toContainEqual(right);
  });

  if (remedy === 'another server') return;
  it.for(engines.filter(({ name }) => fault.engines.includes(name)))(
    'is cured on $name by its remedy',
    async (engine) => {
      expect(await answerOf(engine, fault, remedy)).toEqual(right);
    },
  );
});
