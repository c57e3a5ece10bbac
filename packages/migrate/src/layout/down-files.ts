/** Files that undo a migration, under the names that migration tools give them. Paths have forward slashes. */

const surelyDown =
  /(^|[/.])(down|undo|rollback)(\.[^/]*)?\.sql(\.gz)?$|(^|\/)(U\d[\d._]*__[^/]*$|(down|undo|rollback|revert|verify)\/)/i;

/** `7_scale_down.sql` is a down migration only beside `7_scale_up.sql` or `7_scale.sql`. */
export function isDownFile(path: string, all: ReadonlySet<string>): boolean {
  if (surelyDown.test(path)) return true;
  const [, stem, mark, ending] = /^(.*)([-_])(?:down|undo|rollback)(\.sql(?:\.gz)?)$/i.exec(path) ?? [];
  return stem !== undefined && (all.has(`${stem}${mark}up${ending}`) || all.has(`${stem}${ending}`));
}
