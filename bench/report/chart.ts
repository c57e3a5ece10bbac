import { againstBestPeer, hasPeer, type Result, ratio } from '../measure/result.js';

const LABEL_WIDTH = 380;
const PEER_AT = 300;
const WIDTH = 900;
const ROW = 22;
const TOP = 56;

/** One bar a measurement: sqlgen's cost as a fraction of the best peer's. */
export function chart(results: readonly Result[]): string {
  const rows = results.filter(hasPeer).map((result, index) => {
    const best = againstBestPeer(result.figures, 1);
    const value = ratio(result, best);
    const width = Math.max(1, Math.min(value, 1.25) * PEER_AT);
    const y = TOP + index * ROW;
    const labelAt = LABEL_WIDTH + Math.max(width, PEER_AT) + 8;
    return `<text x="${LABEL_WIDTH - 8}" y="${y + 12}" text-anchor="end">${result.work}</text>
<rect x="${LABEL_WIDTH}" y="${y}" width="${PEER_AT}" height="15" fill="#e4e7eb"/>
<rect x="${LABEL_WIDTH}" y="${y}" width="${width.toFixed(1)}" height="15" fill="${value <= 1 ? '#2563eb' : '#d97706'}"/>
<text x="${labelAt.toFixed(1)}" y="${y + 12}">${value.toFixed(2)} of ${best.against}</text>`;
  });
  const height = TOP + rows.length * ROW + 10;
  const peerLine = LABEL_WIDTH + PEER_AT;
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" role="img" font-family="sans-serif" font-size="12" fill="#1f2937">
<title>sqlgen's cost as a fraction of the best peer's</title>
<rect width="${WIDTH}" height="${height}" fill="#fff"/>
<text x="16" y="24" font-size="15" font-weight="bold">sqlgen's cost as a fraction of the best peer's (shorter is better)</text>
<text x="${peerLine}" y="${TOP - 10}" text-anchor="middle">best peer</text>
${rows.join('\n')}
<path d="M${peerLine} ${TOP - 5}V${height - 12}" stroke="#1f2937"/>
</svg>
`;
}
