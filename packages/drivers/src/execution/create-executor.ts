import type { DialectName } from '@sqlgen/core';
import { checkFlags, checkGiven, checkKeys, checkWhole, misconfigured } from '../config/checks.js';
import { checkEntry } from '../config/clients.js';
import type { ExecutionOptions, Later, ServerOptions } from '../config/options.js';
import { defined } from '../config/server-config.js';
import { urlsOfHosts } from '../config/server-url.js';
import type { Source } from '../connections/connection.js';
import { observer } from './observe.js';
import { RootExecutor, type Setup } from './root-executor.js';
import { Router } from './router.js';
import type { Settings } from './send.js';

/** An engine, as the engine-neutral code sees it. */
export interface Engine<Target> {
  /** Its `db.system.name` in OpenTelemetry. */
  system(dialect: DialectName | undefined): string;
  /** Does no I/O: connections are made when they are first needed. */
  source(target: Target, options: ServerOptions<Target>): Source;
}

export type Targets<Target> = Target | readonly Target[];

/**
 * A list of targets is the nodes of a cluster. A function is called when the database is first used, and again each
 * time until it gives a target that will do. A server that is not of `dialect` is refused.
 */
export function createExecutor<Target>(
  engine: Engine<Target>,
  target: Targets<Target> | Later<Targets<Target>>,
  options: ServerOptions<Target>,
  dialect?: DialectName,
): RootExecutor {
  checkKeys(
    'option of connect',
    options,
    'timezone prefix strict poolSize replicas pooler prepare timeout acquireTimeout statementCacheSize readOnly joinTransactions logger logValues tracer',
  );
  const { replicas = [], logger, pooler, prepare, joinTransactions } = options;
  checkLimits(options);
  checkFlags({ pooler, prepare, joinTransactions });
  if (logger && typeof logger.debug !== 'function') misconfigured('logger must have a debug method, as console has.');
  const entry = engine.system(undefined).replace('postgresql', 'postgres');
  // Some clients are functions, and must not be taken for a target that comes later.
  for (const each of [target, replicas].flat()) checkEntry(each, entry);
  const sourcesOf = (given: unknown): Source[] => {
    const each = typeof given === 'function' ? given() : given;
    checkEntry(each, entry);
    if (Array.isArray(each)) return each.flatMap(sourcesOf);
    checkGiven(each);
    return ((typeof each === 'string' ? urlsOfHosts(each) : [each]) as Target[]).map((one) =>
      engine.source(one, options),
    );
  };
  const setUp = (): Setup => {
    const nodes = sourcesOf(target);
    checkGiven(nodes[0]);
    const defaults = defined(nodes[0]?.defaults ?? {});
    checkLimits(defaults);
    const observe = observer(options, engine.system(dialect));
    const settings = { acquireTimeout: 30_000, ...defaults, ...defined(options), observe } as Settings;
    return { router: new Router(nodes, sourcesOf(replicas), settings, dialect), settings };
  };
  return new RootExecutor([target, replicas].flat().some((each) => typeof each === 'function') ? setUp : setUp());
}

function checkLimits({ timeout, acquireTimeout, statementCacheSize }: ExecutionOptions): void {
  checkWhole('timeout', timeout, 1);
  checkWhole('acquireTimeout', acquireTimeout, 1);
  checkWhole('statementCacheSize', statementCacheSize, 0);
}
