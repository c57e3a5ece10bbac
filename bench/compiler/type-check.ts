import { inBench, runNode } from '../measure/child.js';
import { againstBestPeer, type Figure, figureOf, median, OURS, type Result } from '../measure/result.js';
import { interleave } from '../measure/rounds.js';
import { mixedFile } from './mixed-queries.js';
import { createProject } from './project.js';
import { kysely, SOURCES, sqlgen } from './sources.js';

const COMPILERS = { '5.9': 'typescript', '7': 'typescript-7' };
const LIMIT_SECONDS = 20;
const ROUNDS = 3;

async function check(version: keyof typeof COMPILERS, folder: string, config = 'tsconfig.json', limit = LIMIT_SECONDS) {
  const tsc = inBench(`node_modules/${COMPILERS[version]}/bin/tsc`);
  const run = await runNode(['--max-old-space-size=8192', tsc, '-p', config, '--extendedDiagnostics'], folder, limit);
  const read = (label: string) => Number(RegExp(`^${label}:\\s+([\\d.]+)`, 'm').exec(run.output)?.[1]);
  return {
    ...run,
    instantiations: read('Instantiations'),
    checkSeconds: run.cutOff ? run.seconds : read('Check time'),
  };
}

/** Times every contender on both compilers. Instantiations are TypeScript 5.9's, which do not vary between runs. */
async function compare(tables: number, time: 'checkSeconds' | 'seconds', label: string) {
  const projects = [];
  for (const sources of SOURCES) projects.push({ name: sources.name, folder: await createProject(sources, tables) });
  const counts = new Map<string, number>();
  const times: Result[] = [];
  for (const version of ['5.9', '7'] as const) {
    const figures = await interleave(projects, ROUNDS, async ({ name, folder }) => {
      const run = await check(version, folder);
      if (version === '5.9' && !run.cutOff) counts.set(name, run.instantiations);
      return { value: run[time], cutOff: run.cutOff };
    });
    times.push({ work: `${label}, TypeScript ${version}`, unit: 's', figures, targets: [againstBestPeer(figures, 1)] });
  }
  const figures: Figure[] = [...counts].map(([contender, count]) => ({ contender, samples: [count] }));
  return { figures, times };
}

export async function typeCheck200(): Promise<Result[]> {
  const { figures, times } = await compare(200, 'checkSeconds', '100 joins on 200 tables: check time');
  const targets = [{ against: 'Kysely', limit: 0.25 }];
  return [{ work: '100 joins on 200 tables: types', unit: 'instantiations', figures, targets }, ...times];
}

export async function typeCheck2000(): Promise<Result[]> {
  const { figures, times } = await compare(2000, 'seconds', '100 joins on 2,000 tables: whole tsc run');
  const queriesAlone = async (contender: string, tables: number): Promise<Figure> => {
    const folder = await createProject(sqlgen, tables);
    const all = tables === 2000 ? median(figureOf({ figures }, OURS)) : (await check('5.9', folder)).instantiations;
    return { contender, samples: [all - (await check('5.9', folder, 'tsconfig.empty.json')).instantiations] };
  };
  const small = 'sqlgen on 200 tables';
  return [
    { work: '100 joins on 2,000 tables: types', unit: 'instantiations', figures, targets: [] },
    {
      work: '100 joins on 2,000 tables: types of the queries alone',
      unit: 'instantiations',
      figures: [await queriesAlone(OURS, 2000), await queriesAlone(small, 200)],
      targets: [{ against: small, limit: 1.1 }],
    },
    ...times,
  ];
}

export async function typeCheckMixed(): Promise<Result[]> {
  const figures: Figure[] = [];
  for (const sources of [sqlgen, kysely]) {
    const folder = await createProject(sources, 200, undefined, mixedFile(sources === sqlgen ? 'sqlgen' : 'kysely'));
    const run = await check('5.9', folder, undefined, 300);
    figures.push({ contender: sources.name, samples: [run.instantiations] });
  }
  const targets = [{ against: kysely.name, limit: 0.5 }];
  return [{ work: '100 mixed queries on 200 tables: types', unit: 'instantiations', figures, targets }];
}
