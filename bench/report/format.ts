import {
  againstBestPeer,
  type Figure,
  figureOf,
  hasPeer,
  median,
  OURS,
  type RatioTarget,
  type Result,
  ratio,
  spread,
  type Target,
  type Unit,
} from '../measure/result.js';

export function amount(value: number, unit: Unit): string {
  if (unit === 'instantiations') return Math.round(value).toLocaleString('en');
  return `${value.toLocaleString('en', { maximumSignificantDigits: 3 })} ${unit}`;
}

function figureText(figure: Figure, { unit, asRate }: Result): string {
  if (figure.cutOff) return `over ${amount(median(figure), unit)}`;
  const rate = `${(1e6 / median(figure)).toLocaleString('en', { maximumSignificantDigits: 3 })} a second`;
  return (
    (asRate ? rate : amount(median(figure), unit)) +
    (figure.samples.length > 1 ? ` ±${Math.round(spread(figure) * 100)}%` : '')
  );
}

export const isMet = (result: Result, target: Target) =>
  'budget' in target ? median(figureOf(result, OURS)) <= target.budget : ratio(result, target) <= target.limit;

const ratioText = (result: Result, target: RatioTarget) =>
  `${figureOf(result, target.against).cutOff ? 'under ' : ''}${ratio(result, target).toFixed(2)} of ${target.against}`;

function targetText(result: Result, target: Target): string {
  if ('budget' in target) return `target ${amount(target.budget, result.unit)}`;
  return `${ratioText(result, target)} (target ${+target.limit.toFixed(2)})`;
}

/** The ratio to the best peer, unless a target shows it. */
function otherRatio(result: Result): string[] {
  const best = hasPeer(result) && againstBestPeer(result.figures, 1);
  const isShown = best && result.targets.some((target) => 'against' in target && target.against === best.against);
  return best && !isShown ? [ratioText(result, best)] : [];
}

export function consoleBlock(result: Result): string {
  const figures = result.figures.map((figure) => `  ${figure.contender.padEnd(24)}${figureText(figure, result)}`);
  const targets = result.targets.map(
    (target) => `  ${isMet(result, target) ? 'met' : 'MISSED'}: ${targetText(result, target)}`,
  );
  return [result.work, ...figures, ...targets, ...otherRatio(result).map((text) => `  ${text}`), ''].join('\n');
}

export function markdownTable(results: readonly Result[]): string {
  const rows = results.map((result) => [
    result.work,
    figureText(figureOf(result, OURS), result),
    result.figures
      .filter((figure) => figure.contender !== OURS)
      .map((figure) => `${figure.contender}: ${figureText(figure, result)}`)
      .join('<br>'),
    result.targets
      .map((target) => targetText(result, target) + (isMet(result, target) ? '' : ', **missed**'))
      .concat(otherRatio(result))
      .join('<br>'),
  ]);
  return [['Work', 'sqlgen', 'Others', 'Ratio'], ['---', '---:', '---', '---'], ...rows]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');
}
