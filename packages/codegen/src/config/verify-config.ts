export const deployOrders = ['migrate-first', 'deploy-first', 'any'] as const;
export const verifyLists = ['locks', 'scans', 'risks', 'unchecked'] as const;

/** What `sqlgen verify` takes from the config. */
export interface VerifyConfig {
  /** The order in which you ship: `migrate-first` by default. `any` demands that both are safe. */
  readonly order?: (typeof deployOrders)[number] | undefined;
  /** The lists that also fail the command unless they are empty. */
  readonly failOn?: readonly (typeof verifyLists)[number][] | undefined;
  /** Globs of `table` or `table.column`, in the database's names, that need no index. */
  readonly acceptScans?: readonly string[] | undefined;
  /** Globs of the files whose statements are not deployed, such as `test/**`. */
  readonly ignore?: readonly string[] | undefined;
}
