/** Finds what a statement names, whose letters may be in another case than the catalog's. */

export interface TableName {
  /** None for the connection's default. */
  readonly schema?: string | undefined;
  readonly name: string;
}

export const labelOf = ({ schema, name }: TableName): string => (schema ? `${schema}.${name}` : name);

export function named<T extends { readonly name: string }>(all: readonly T[], wanted: string): T | undefined {
  const lower = wanted.toLowerCase();
  return all.find(({ name }) => name === wanted) ?? all.find(({ name }) => name.toLowerCase() === lower);
}

export class TableIndex<T extends TableName> {
  private readonly byName = new Map<string, T[]>();

  constructor(readonly all: readonly T[]) {
    for (const table of all) this.byName.set(table.name.toLowerCase(), [...this.called(table.name), table]);
  }

  /** Those of every schema. */
  called(name: string): T[] {
    return this.byName.get(name.toLowerCase()) ?? [];
  }

  /** A statement may spell out the default schema. */
  find({ schema, name }: TableName): T | undefined {
    const within = (wanted: string | undefined) =>
      named(
        this.called(name).filter((table) => table.schema?.toLowerCase() === wanted?.toLowerCase()),
        name,
      );
    return within(schema) ?? within(undefined);
  }
}
