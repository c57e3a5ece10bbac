import { shareClasses } from '../errors/copies.js';
import type { RunOptions } from '../execution/executor.js';
import { SelectBuilder } from '../reads/select-builder.js';
import { Part } from './part.js';

async function allWithin(builder: SelectBuilder, max: number, options: RunOptions | undefined): Promise<unknown> {
  const rows = (await builder.limit(max + 1).all(options)) as unknown[];
  if (rows.length <= max) return rows;
  return new Part(undefined, new Part(undefined), 'limit').refuse(
    `is needed, since more than ${max} rows match. Give one, or a narrower filter`,
  );
}

/**
 * The builder, and all that are made from it, with an `all` that fails past `max` rows unless there is a limit. A LIMIT
 * of sqlgen's own would cut the result in silence, and would spoil `count` and `page`.
 */
export function withRowLimit(builder: SelectBuilder, max: number): SelectBuilder {
  if (max === Infinity) return builder;
  shareClasses({ SelectBuilder });
  return new Proxy(builder, {
    get(target, key) {
      if (key === 'all' && target.state.limit === undefined)
        return (options?: RunOptions) => allWithin(target, max, options);
      const member: unknown = Reflect.get(target, key);
      if (typeof member !== 'function' || key === 'constructor') return member;
      return (...args: unknown[]) => {
        const result: unknown = member.apply(target, args);
        return result instanceof SelectBuilder ? withRowLimit(result, max) : result;
      };
    },
  });
}
