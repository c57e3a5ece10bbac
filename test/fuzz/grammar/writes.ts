/** Inserts, updates and deletes, each with the select that finds the same rows and values. */

import { quoted, randomValue, valueCode } from '../data/values.js';
import { usedFilter } from './composition.js';
import { type Column, type Draft, familyOf, type Scope, type Table } from './draft.js';
import { type Chain, type Derive, WRITE_JOINS, where, withJoins } from './from.js';
import { asExpression, routes, someFamily, sortArguments, termAt } from './references.js';
import { sortBy } from './select.js';

/** What a write must do to one table. */
export interface Effect {
  readonly table: string;
  /** The columns that tell its rows apart. */
  readonly keys: readonly string[];
  /** A select of the keys and the new values, on the rows as they were. */
  readonly matching?: string | undefined;
  /** A list of rows of plain values. With `matching`, each goes to the matching rows that it has no other key than. */
  readonly given?: string | undefined;
  /** What happens to a stored row that has the keys of one of those. */
  readonly found: 'updated' | 'replaced' | 'deleted' | 'kept';
  /** Whether the rest of them are inserted. */
  readonly inserts?: boolean;
}

interface Write {
  readonly code: string;
  readonly effects: readonly Effect[];
  /** If it returns rows: the select of the same outputs from all of its table. */
  readonly returned?: string;
}

/** A table with no primary key has an id too, which no two rows share. */
const keysOf = ({ primaryKey }: Table) => (primaryKey?.length ? primaryKey : ['id']);
const keyItems = (alias: string, table: Table) => keysOf(table).map((key) => quoted(`${alias}.${key}`));
const objectOf = (entries: readonly (readonly [string, string])[]) =>
  `{ ${entries.map(([name, code]) => `${quoted(name)}: ${code}`).join(', ')} }`;

/** The columns that no unique key holds. */
function freeColumns(table: Table): Column[] {
  const keys = [keysOf(table), table.uniqueKeys ?? []].flat(2);
  return table.columns.filter(({ name }) => !keys.includes(name));
}

function cell(draft: Draft, { kind, inText, takesNull }: Column): string {
  const { random, climate } = draft;
  if (kind !== 'json' && draft.errs('value of another type')) return kind === 'binary' ? 'true' : 'new Uint8Array([1])';
  if (takesNull && random.chance(0.25)) return 'null';
  const value = randomValue(random, kind, climate);
  if (kind === 'json' && value === 'null') return '[null]';
  return inText ? quoted(value) : valueCode(kind, value, climate);
}

/** An enum takes only its labels, which few expressions keep to. */
const takesExpression = ({ labels }: Column) => !labels;

function expressionFor(scope: Scope, { kind }: Column, depth: number): string {
  const { draft } = scope;
  const term = draft.rules.expression(scope, familyOf(kind), draft.random.between(0, depth));
  if (familyOf(kind) === 'fraction') draft.hasRoughValues = true;
  return asExpression(scope, term);
}

/** The joins, filter, order and limit of an update or delete, which a select takes as they are. */
function picking(draft: Draft, table: Table, depth: number, derive?: Derive): Chain & { target: string } {
  const { random } = draft;
  const alias = random.chance(0.5) ? table.name : draft.name('t');
  const target = quoted(alias === table.name ? alias : `${table.name} as ${alias}`);
  const start: Scope = { draft, e: draft.name('e'), sources: [{ alias, table }] };
  const { code: joins, scope } = withJoins({ code: '', scope: start }, depth, derive, WRITE_JOINS);
  let code = joins + where({ code: `db.from(${target})${joins}`, scope }, depth, true);
  if (random.chance(0.05)) code += usedFilter(start, depth);
  // A row that a join repeats may count more than once towards a limit.
  if (!joins && random.chance(0.3)) {
    const first = draft.firm(() => draft.rules.expression(scope, someFamily(scope, ['json']), depth - 1));
    if (random.chance(0.6))
      code += `.orderBy(${sortArguments(scope, `(${scope.e}) => ${asExpression(scope, first)}`)})`;
    const keys = keysOf(table).map((name) => termAt(alias, { name, kind: 'int' }));
    code += `${sortBy(scope, keys)}.limit(${draft.bound(`${random.between(0, 3)}`)})`;
  }
  return { code, scope, target };
}

/** A filter that every row passes is refused without `everyRow`. */
const meant = (code: string) => (/\[\]|\.(and|or)\(\)|param\(/.test(code) ? `${code}.everyRow()` : code);

function children(scope: Scope) {
  const [{ alias, table }] = scope.sources as [Scope['sources'][0]];
  const near = routes({ ...scope, sources: [{ alias: '', table }] }).filter(({ path }) => !path.includes('.'));
  const relations = near.filter(({ path }) => !table.relations?.find(({ name }) => name === path)?.toParent);
  const route =
    table.primaryKey?.length && scope.draft.random.shuffled(relations.filter((each) => each.table !== table))[0];
  return route ? { ...route, join: `.join(${quoted(`${alias}.${route.path} as child`)})` } : undefined;
}

function update(draft: Draft, table: Table, depth: number, derive?: Derive): Write {
  const { random } = draft;
  const { code, scope, target } = picking(draft, table, depth, derive);
  const { e } = scope;
  const columns = random.shuffled(freeColumns(table)).slice(0, random.between(1, 3));
  const computed = columns.filter((column) => takesExpression(column) && random.chance(0.7));
  const expressions = computed.map((column) => [column.name, expressionFor(scope, column, depth)] as const);
  const values = columns
    .filter((column) => !computed.includes(column))
    .map((column) => [column.name, draft.bound(cell(draft, column))] as const);
  const keys = keyItems(scope.sources[0]?.alias as string, table);
  // The outputs come last, so that the order does not take their names for them.
  const outputs = expressions.length > 0 ? `.select((${e}) => (${objectOf(expressions)}))` : '';
  const matching = `db.from(${target})${code}.select(${keys})${outputs}`;
  const effects: Effect[] = [
    { table: table.name, keys: keysOf(table), matching, given: `[${objectOf(values)}]`, found: 'updated' },
  ];
  const child = !code.includes('.limit(') && random.chance(0.15) && children(scope);
  if (child) {
    const column = random.pick(freeColumns(child.table));
    const value = cell(draft, column);
    values.push([`${child.path}.${column.name}`, value]);
    effects.push({
      table: child.table.name,
      keys: keysOf(child.table),
      matching: `db.from(${target})${code}${child.join}.select(${keyItems('child', child.table)})`,
      given: `[${objectOf([[column.name, value]])}]`,
      found: 'updated',
    });
  }
  const row = objectOf(random.shuffled([...expressions, ...values]));
  const set = `.set(${expressions.length > 0 ? `(${e}) => (${row})` : row})`;
  return { code: `db.update(${target})${meant(code)}${set}`, effects };
}

function remove(draft: Draft, table: Table, depth: number, derive?: Derive): Write {
  const { code, scope, target } = picking(draft, table, depth, derive);
  const deleted = (from: Table, alias: string, join = ''): Effect => ({
    table: from.name,
    keys: keysOf(from),
    matching: `db.from(${target})${code}${join}.select(${keyItems(alias, from)})`,
    found: 'deleted',
  });
  const own = deleted(table, scope.sources[0]?.alias as string);
  const child = !code.includes('.limit(') && draft.random.chance(0.2) && children(scope);
  return {
    code: `db.delete(${target})${meant(code)}${child ? `.including(${quoted(child.path)})` : ''}`,
    effects: child ? [own, deleted(child.table, 'child', child.join)] : [own],
  };
}

/** Rows with these ids. Each leaves out other columns, of those that `mayLack` allows. */
function someRows(draft: Draft, table: Table, ids: readonly number[], mayLack: (column: Column) => boolean): string {
  const { random } = draft;
  const row = (id: number) => {
    const columns = freeColumns(table).filter((column, i) => i === 0 || !mayLack(column) || random.chance(0.6));
    const keys = keysOf(table).map((key, i) => [key, `${i === 0 ? id : random.between(0, 1)}`] as const);
    return objectOf([...keys, ...columns.map((column) => [column.name, cell(draft, column)] as const)]);
  };
  return `[${random.shuffled(ids).slice(0, random.between(1, 4)).map(row).join(', ')}]`;
}

function setEach(draft: Draft, table: Table, depth: number): Write {
  const scope: Scope = { draft, e: draft.name('e'), sources: [{ alias: table.name, table }] };
  const from = `db.from(${quoted(table.name)})`;
  const filter = where({ code: from, scope }, depth);
  const given = someRows(draft, table, [0, 1, 2, 3, 12, 20], () => true);
  const matching = `${from}${filter}.select(${keyItems(table.name, table)})`;
  return {
    code: `db.update(${quoted(table.name)}).setEach(${given})${filter}`,
    effects: [{ table: table.name, keys: keysOf(table), matching, given, found: 'updated' }],
  };
}

/** On MySQL a datetime has a default that is not NULL. */
const defaultsToNull = ({ takesNull, kind }: Column) => !!takesNull && kind !== 'datetime';

function insert(draft: Draft, table: Table): Write {
  const keys = keysOf(table);
  const [conflict, found] = draft.random.pick([
    ['', 'kept'],
    ...(table.primaryKey?.length
      ? ([
          ['.ignoreDuplicates()', 'kept'],
          [`.ignoreDuplicates({ key: [${keys.map(quoted)}] })`, 'kept'],
          ['.replace()', 'replaced'],
          [`.upsert({ key: [${keys.map(quoted)}] })`, 'updated'],
          [`.upsert({ key: [${keys.map(quoted)}] })`, 'updated'],
        ] as const)
      : []),
  ]);
  const given = someRows(draft, table, conflict ? [0, 1, 2, 20, 21] : [20, 21, 22, 23], defaultsToNull);
  return {
    code: `db.insert(${quoted(table.name)}).values(${given})${conflict}`,
    effects: [{ table: table.name, keys, given, found, inserts: true }],
  };
}

function insertSelect(draft: Draft, table: Table, depth: number): Write {
  const { random } = draft;
  const source = { alias: draft.name('t'), table: random.pick(draft.tables.filter(({ view }) => !view)) };
  const scope: Scope = { draft, e: draft.name('e'), sources: [source] };
  const { e } = scope;
  const [id, part = '0'] = keyItems(source.alias, source.table);
  const keys = keysOf(table).map(
    (key, i) => [key, i === 0 ? `${e}.add(${e}.add(${e}.multiply(${id}, 2), ${part}), 40)` : `${e}.val(0)`] as const,
  );
  const cells = freeColumns(table)
    .filter((column) => !defaultsToNull(column) || random.chance(0.3))
    .map((column) => {
      if (!takesExpression(column))
        return [column.name, `${e}.val(${quoted(random.pick(column.labels ?? []))})`] as const;
      return [column.name, expressionFor(scope, column, Math.min(depth, 1))] as const;
    });
  const from = `db.from(${quoted(`${source.table.name} as ${source.alias}`)})`;
  const matching = `${from}${where({ code: from, scope }, depth)}.select((${e}) => (${objectOf([...keys, ...cells])}))`;
  return {
    code: `db.insert(${quoted(table.name)}).select(${matching})`,
    effects: [{ table: table.name, keys: keysOf(table), matching, found: 'kept', inserts: true }],
  };
}

/** The keys and an expression of the row alone. What a path or subquery sees of a write differs between engines. */
function ownOutputs(draft: Draft, table: Table): string | undefined {
  const scope: Scope = { draft, e: draft.name('e'), sources: [{ alias: '', table: { ...table, relations: [] } }] };
  const value = asExpression(scope, draft.rules.expression(scope, someFamily(scope), 1));
  return value.includes('.from(')
    ? undefined
    : `(${scope.e}) => ({ returned: ${value} }), ${keysOf(table).map(quoted)}`;
}

export function write(draft: Draft, depth: number, derive?: Derive): Write {
  const { random } = draft;
  const table = random.pick(draft.tables.filter(({ view }) => !view));
  const { code, effects } = random.choose(
    [9, () => update(draft, table, depth, derive)],
    [6, () => remove(draft, table, depth, derive)],
    [table.primaryKey?.length && 1.5, () => setEach(draft, table, depth)],
    [3, () => insert(draft, table)],
    [1, () => insertSelect(draft, table, depth)],
  );
  const written = draft.errs('unknown table') ? code.replace("('", "('z") : code;
  if (effects.length > 1 || random.chance(0.75)) return { code: written, effects };
  const from = `db.from(${quoted(table.name)})`;
  const outputs = random.chance(0.5) && ownOutputs(draft, table);
  if (!outputs) return { code: `${written}.returning()`, effects, returned: from };
  return { code: `${written}.returning(${outputs})`, effects, returned: `${from}.select(${outputs})` };
}
