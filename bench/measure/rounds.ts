import type { Figure } from './result.js';

export interface Sample {
  readonly value: number;
  readonly cutOff?: boolean;
}

/**
 * Takes one sample of each contender a round, so that a slow spell of the machine hits all alike. Each round has
 * another order, since a contender pays for the garbage of the one before it. One that was cut off sits out the rest,
 * and so does one that has used up its `seconds`.
 */
export async function interleave<Contender extends { readonly name: string }>(
  contenders: readonly Contender[],
  rounds: number,
  sample: (contender: Contender) => Sample | Promise<Sample>,
  seconds = 6,
): Promise<Figure[]> {
  const entries = contenders.map((contender) => ({ contender, samples: [] as number[], cutOff: false, spent: 0 }));
  for (let round = 0; round < rounds; round++) {
    const shuffled = entries.map((entry) => ({ entry, at: Math.random() })).sort((a, b) => a.at - b.at);
    for (const { entry } of shuffled) {
      if (entry.cutOff || entry.spent > seconds * 1000) continue;
      const start = performance.now();
      const { value, cutOff = false } = await sample(entry.contender);
      entry.samples.push(value);
      entry.cutOff = cutOff;
      entry.spent += performance.now() - start;
    }
  }
  return entries.map(({ contender, samples, cutOff }) => ({
    contender: contender.name,
    samples,
    ...(cutOff && { cutOff }),
  }));
}
