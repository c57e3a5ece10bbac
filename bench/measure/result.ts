export const OURS = 'sqlgen';
export const HAND_WRITTEN = 'hand-written';

export type Unit = 'µs' | 'ms' | 's' | 'kB' | 'instantiations';

/** One contender's samples. Less is better in every unit. */
export interface Figure {
  readonly contender: string;
  readonly samples: readonly number[];
  /** The run was stopped at its time limit, so the sample is a lower bound. */
  readonly cutOff?: boolean;
}

/** Our median may be at most `limit` times that of `against`. */
export interface RatioTarget {
  readonly against: string;
  readonly limit: number;
}

/** A budget is the most that our median may be, in the result's unit. */
export type Target = RatioTarget | { readonly budget: number };

export interface Result {
  readonly work: string;
  readonly unit: Unit;
  /** Whether the figures, which are microseconds a request, are shown as requests a second. */
  readonly asRate?: boolean;
  readonly figures: readonly Figure[];
  readonly targets: readonly Target[];
}

function quantile(samples: readonly number[], fraction: number): number {
  const sorted = samples.toSorted((a, b) => a - b);
  const position = (sorted.length - 1) * fraction;
  const [below = Number.NaN, above = below] = sorted.slice(Math.floor(position));
  return below + (above - below) * (position % 1);
}

export const median = (figure: Figure) => quantile(figure.samples, 0.5);

/** Half the interquartile range, as a fraction of the median. */
export const spread = (figure: Figure) =>
  (quantile(figure.samples, 0.75) - quantile(figure.samples, 0.25)) / 2 / median(figure);

export function figureOf(result: Pick<Result, 'figures'>, contender: string): Figure {
  const figure = result.figures.find((candidate) => candidate.contender === contender);
  if (!figure) throw new Error(`No figure for ${contender}.`);
  return figure;
}

export const ratio = (result: Result, target: RatioTarget) =>
  median(figureOf(result, OURS)) / median(figureOf(result, target.against));

const peersOf = (figures: readonly Figure[]) =>
  figures.filter(({ contender }) => !contender.startsWith(OURS) && contender !== HAND_WRITTEN);

export const hasPeer = ({ figures }: Result) => peersOf(figures).length > 0;

export function againstBestPeer(figures: readonly Figure[], limit: number): RatioTarget {
  const best = peersOf(figures).reduce((best, peer) => (median(peer) < median(best) ? peer : best));
  return { against: best.contender, limit };
}
