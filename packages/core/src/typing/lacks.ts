import type { DialectName, Feature } from '../schema/definition.js';
import type { SchemaShape } from '../schema/shape.js';
import type { Refused } from './refused.js';

/** Why a query cannot use a feature, if the pulled server lacks it. */
export type Lacks<S extends SchemaShape, F extends Feature, What extends string> = F extends S['features']
  ? never
  : `The ${S['dialect']} server that this schema was pulled from has no ${What}`;

type Has<Dialect, Features, Engines, Since> = Dialect extends Engines
  ? true
  : Dialect extends keyof Since
    ? Since[Dialect] extends Features
      ? true
      : never
    : never;

/**
 * The same for what is no feature of its own. `Engines` have always had it. `Since` gives, for other engines, a feature
 * that came with the version that brought it.
 */
export type ServerLacks<S extends SchemaShape, Engines extends DialectName, What extends string, Since = unknown> =
  true extends Has<S['dialect'], S['features'], Engines, Since>
    ? never
    : `The ${S['dialect']} server that this schema was pulled from has no ${What}`;

/** `Argument`, unless the server lacks it. */
export type Offered<Argument, Why> = [Why] extends [never] ? Argument : Refused<Why>;
