/** Files that undo a migration, under the names that migration tools give them. Paths have forward slashes. */

const surelyDown =
  /(^|[/.])(down|undo|rollback)(\.[^/]*)?\.sql(\.gz)?$|(^|\/)(U\d[\d._]*__[^/]*$|(down|undo|rollback|revert|verify)\/)/i;

/** `7_scale_down.sql` is a down migration only beside `7_scale_up.sql` or `7_scale.sql`. */
export function isDownFile(path: string, all: ReadonlySet<string>): boolean {
  if (surelyDown.test(path)) return true;
  const [, stem, mark, ending] = /^(.*)([-_])(?:down|undo|rollback)(\.sql(?:\.gz)?)$/i.exec(path) ?? [];
  return stem !== undefined && (all.has(`${stem}${mark}up${ending}`) || all.has(`${stem}${ending}`));
}

/** What a migration and its down file have in common: the path, less the words for the direction. */
function sharedName(path: string): string {
  const flyway = /(?:^|\/)[VU](\d[\d._]*?)__[^/]*$/.exec(path)?.[1];
  if (flyway) return `V${flyway.replaceAll('_', '.')}`;
  return path
    .replace(/\.sql(\.gz)?$/i, '')
    .replace(/(^|\/)(up|deploy|down|undo|rollback|revert)\//i, '$1')
    .replace(/\.(up|do|down|undo|rollback)(?=\.)/i, '')
    .replace(/\/migration$|[/._-](up|do|down|undo|rollback)$/i, '');
}

/** Gives a function from a migration's path to that of its down file. */
export function downFilesAmong(paths: readonly string[]): (path: string) => string | undefined {
  const all = new Set(paths);
  const downs = paths.filter((path) => isDownFile(path, all) && !/(^|\/)verify\//i.test(path));
  const byName = new Map(downs.map((path) => [sharedName(path), path]));
  return (path) => byName.get(sharedName(path));
}
