import type { Feature } from '../schema/definition.js';
import type { SchemaShape } from '../schema/shape.js';

/** Why a query cannot use a feature, if the pulled server lacks it. */
export type Lacks<S extends SchemaShape, F extends Feature, What extends string> = F extends S['features']
  ? never
  : `The ${S['dialect']} server that this schema was pulled from has no ${What}`;
