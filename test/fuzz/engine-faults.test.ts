import { describe, expect, it } from 'vitest';
import { engines } from '../support/engines.js';
import { ENGINE_FAULTS } from './judge/engine-faults.js';
import { answerOf } from './judge/evidence.js';

// Whether a server still has a fault is asked when a run suspects it, so a newer server fails no test here.
describe.each(ENGINE_FAULTS)('the fault by which $name', (fault) => {
  const { remedy } = fault;
  const right = fault.right.toSorted();

  it.for(engines.filter(({ name }) => name === 'postgres'))(
    'has the rows that $name gives as the right ones',
    async (engine) => {
      expect(await answerOf(engine, fault)).toEqual(right);
    },
  );

  if (remedy === 'another server') return;
  it.for(engines.filter(({ name }) => fault.engines.includes(name)))(
    'is cured on $name by its remedy',
    async (engine) => {
      expect(await answerOf(engine, fault, remedy)).toEqual(right);
    },
  );
});
