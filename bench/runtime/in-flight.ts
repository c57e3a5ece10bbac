import { range } from '../compiler/wide-schema.js';
import { timeCalls } from '../measure/calls.js';
import { againstBestPeer, type Result } from '../measure/result.js';
import { BOOKS, ENGINE_TITLES } from './bookshop.js';
import { requireSameRows, withField } from './field.js';

const CLIENTS = 50;
/** So that the end of a sample, when fewer are in flight, is a small part of it. */
const READS_EACH = 10;

/** Point reads from 50 clients that share a pool of ten connections, which is every contender's default. */
export async function inFlight(): Promise<Result[]> {
  const results: Result[] = [];
  for (const engine of ['mariadb', 'postgres'] as const) {
    const figures = await withField(engine, async (field) => {
      await requireSameRows(field, 1, ({ read }) => read.point(5));
      const timed = field.map(({ name, read }) => ({
        name,
        repeat: (times: number) =>
          Promise.all(
            range(CLIENTS).map(async (client) => {
              for (let nth = 0; nth < times * READS_EACH; nth++)
                await read.point(((nth * CLIENTS + client) % BOOKS) + 1);
            }),
          ),
      }));
      return (await timeCalls(timed, 'wall')).map((figure) => ({
        ...figure,
        samples: figure.samples.map((micros) => micros / (CLIENTS * READS_EACH)),
      }));
    });
    const work = `Point reads on ${ENGINE_TITLES[engine]}, ${CLIENTS} in flight`;
    results.push({ work, unit: 'µs', asRate: true, figures, targets: [againstBestPeer(figures, 1)] });
  }
  return results;
}
