/** The same order on every machine, whatever its locale. */
export const byText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

/** How the name of a migration file ends. */
export const ENDING = /\.(?:sql(?:\.gz)?|m?[jt]s)$/i;

/** Flyway applies its repeatable files last, and its `V1_1__` or `V1.1__` after `V1__`. */
function sortKey(path: string): (string | bigint)[] {
  const spelled = path
    .replace(/(^|\/)R__/, '$1~')
    .replace(/(?<=^|\/)V(\d+(?:[._]\d+)*)__/, (_, version: string) => `V${version.replaceAll('_', '.')}\0`)
    .replace(ENDING, '\0');
  return spelled.split(/(\d+)/).map((part, at) => (at % 2 === 1 ? BigInt(part) : part.toLowerCase()));
}

/** `2_a.sql` comes before `10_b.sql`. */
export function inNaturalOrder(paths: readonly string[]): string[] {
  const keyed = paths.map((path) => ({ path, key: sortKey(path) }));
  keyed.sort((a, b) => {
    const at = a.key.findIndex((part, index) => part !== b.key[index]);
    const [mine, theirs] = [a.key[at], b.key[at]];
    return mine === undefined || theirs === undefined ? byText(a.path, b.path) : mine < theirs ? -1 : 1;
  });
  return keyed.map(({ path }) => path);
}
