import { oneOf, refuse } from '../errors/refuse.js';
import type { Action } from '../execution/executor.js';

type Moment = 'before' | 'after' | 'guard';

/** One registered function. To its user it is the handle that removes it. */
export class HookEntry {
  constructor(
    private readonly registry: Registry,
    readonly moment: Moment,
    readonly actions: readonly Action[],
    readonly table: string,
    readonly run: (event: never) => unknown,
  ) {}

  remove(): void {
    this.registry.entries = this.registry.entries.filter((entry) => entry !== this);
  }
}

interface Registry {
  entries: readonly HookEntry[];
}

const actions: readonly Action[] = ['select', 'insert', 'update', 'delete'];

/** The hooks and guards of one database, less those that this view of it bypasses. */
export class Hooks {
  constructor(
    private readonly registry: Registry = { entries: [] },
    private readonly bypasses: (entry: HookEntry) => boolean = () => false,
  ) {}

  /** Is another value after every change, so that a statement that was written before it is not used again. */
  get version(): unknown {
    return this.registry.entries;
  }

  get isEmpty(): boolean {
    return this.registry.entries.length === 0;
  }

  add(moment: Moment, on: unknown, table: string, run: unknown): HookEntry {
    if (typeof run !== 'function') refuse('A hook is a function.');
    const checked = [on].flat().map((action) => oneOf('action', action, actions));
    const entry = new HookEntry(this.registry, moment, checked, table, run as HookEntry['run']);
    this.registry.entries = [...this.registry.entries, entry];
    return entry;
  }

  /** With none named, every hook is bypassed and every guard stays. */
  without(named: readonly unknown[]): Hooks {
    if (!named.every((each) => each instanceof HookEntry))
      refuse('withoutHooks takes what before, after or guard returned.');
    const isNamed = (entry: HookEntry) => (named.length > 0 ? named.includes(entry) : entry.moment !== 'guard');
    return new Hooks(this.registry, (entry) => this.bypasses(entry) || isNamed(entry));
  }

  /** Whether a hook or guard has a say in the writes to a table. */
  watches(table: string): boolean {
    return this.on('before', table, ...actions).length + this.on('guard', table, ...actions).length > 0;
  }

  on(moment: Moment, table: string, ...wanted: Action[]): HookEntry[] {
    return this.registry.entries.filter(
      (entry) =>
        entry.moment === moment &&
        (entry.table === table || entry.table === '*') &&
        wanted.some((action) => entry.actions.includes(action)) &&
        !this.bypasses(entry),
    );
  }

  async after(event: {
    readonly action: Action;
    readonly table: string;
    readonly [detail: string]: unknown;
  }): Promise<void> {
    for (const { run } of this.on('after', event.table, event.action)) await run(event as never);
  }
}
