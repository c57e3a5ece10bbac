/** `attach`: a query that was built offline, on a database that can run it. */

import { refuse } from '../errors/refuse.js';
import { SelectBuilder } from '../reads/select-builder.js';
import type { Session } from '../reads/session.js';
import { WriteBuilder } from '../writes/endings.js';

/** The query's names are resolved and its values encoded by then, so both databases must do those alike. */
export function attach(session: Session, timezone: string | undefined, query: unknown): unknown {
  if (!(query instanceof SelectBuilder || query instanceof WriteBuilder))
    refuse('attach takes a query or a write, before its ending or prepare().');
  const { context, comment } = query.session;
  if (context !== session.context) {
    const { offline, hooks, catalog } = context;
    const own = session.context.catalog;
    if (!offline) refuse('attach takes a query that was built on offline(schema), or on this database.');
    if (!hooks.isEmpty)
      refuse('The hooks of an offline database would be lost in attach. Add them to the one that runs the query.');
    const alike = {
      'schema file': catalog.schema === own.schema,
      prefix: catalog.prefix === own.prefix,
      timezone: offline.timezone === timezone,
      withSchema: catalog.movedTo === own.movedTo && catalog.ownEnums === own.ownEnums,
    };
    for (const [what, isSame] of Object.entries(alike))
      if (!isSame) refuse(`This query was built with another ${what}. Give the offline database the same as this one.`);
  }
  return query.on({ ...session, comment });
}
