/** Static types as data, and whether a value fits one. */

import ts from 'typescript';

export type Shape =
  | { readonly is: 'null' | 'string' | 'number' | 'bigint' | 'boolean' | 'Date' | 'Uint8Array' }
  | { readonly is: 'any' | 'unknown' | 'never' | 'undefined' }
  | { readonly is: 'literal'; readonly value: unknown }
  | { readonly is: 'union'; readonly members: readonly Shape[] }
  | { readonly is: 'array' | 'record'; readonly element: Shape }
  | { readonly is: 'object'; readonly fields: ReadonlyMap<string, Shape> };

const JSON_MEMBERS: Shape[] = (['null', 'string', 'number', 'boolean'] as const).map((is) => ({ is }));
const JSON_SHAPE: Shape = { is: 'union', members: JSON_MEMBERS };
JSON_MEMBERS.push({ is: 'array', element: JSON_SHAPE }, { is: 'record', element: JSON_SHAPE });

const NAMED = /^(null|string|number|bigint|boolean|any|unknown|never|undefined|Date|Uint8Array)\b/;

function shapeOf(node: ts.TypeNode): Shape {
  if (ts.isParenthesizedTypeNode(node) || ts.isTypeOperatorNode(node)) return shapeOf(node.type);
  if (ts.isArrayTypeNode(node)) return { is: 'array', element: shapeOf(node.elementType) };
  if (ts.isUnionTypeNode(node)) return { is: 'union', members: node.types.map(shapeOf) };
  if (ts.isTypeLiteralNode(node)) {
    const fields = new Map<string, Shape>();
    for (const member of node.members as ts.NodeArray<ts.PropertySignature>) {
      const element = shapeOf(member.type as ts.TypeNode);
      if (!member.name) return { is: 'record', element };
      fields.set((member.name as ts.Identifier).text, element);
    }
    return { is: 'object', fields };
  }
  const text = node.getText();
  if (text === 'Json') return JSON_SHAPE;
  const name = NAMED.exec(text)?.[1];
  if (name) return { is: name } as Shape;
  if (!ts.isLiteralTypeNode(node)) throw new Error(`The judge cannot read the type ${text}.`);
  const value = ts.isStringLiteral(node.literal)
    ? node.literal.text
    : text.endsWith('n')
      ? BigInt(text.slice(0, -1))
      : JSON.parse(text);
  return { is: 'literal', value };
}

/** From a type as the compiler prints it, with `Json` for `JsonValue`. */
export function parseShape(printed: string): Shape {
  const file = ts.createSourceFile('type.ts', `type T = ${printed}`, ts.ScriptTarget.Latest, true);
  return shapeOf((file.statements[0] as ts.TypeAliasDeclaration).type);
}

function partsOf(shape: Shape): Iterable<Shape> {
  if (shape.is === 'union') return shape.members;
  if (shape.is === 'object') return shape.fields.values();
  return shape.is === 'array' || shape.is === 'record' ? [shape.element] : [];
}

/** A type that promises nothing, or that no value has, anywhere inside the shape. */
export function vaguePart(shape: Shape, mayBeUndefined = false): string | undefined {
  const all = new Set([shape]);
  for (const each of all) for (const part of partsOf(each)) all.add(part);
  return [...all].find(
    ({ is }) => is === 'any' || is === 'unknown' || is === 'never' || (is === 'undefined' && !mayBeUndefined),
  )?.is;
}

function describe(shape: Shape): string {
  if (shape.is === 'literal') return JSON.stringify(shape.value);
  return shape.is === 'union' ? shape.members.map(describe).join(' | ') : shape.is;
}

function sortOf(value: unknown): string {
  if (value === null) return 'null';
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'an invalid Date' : 'Date';
  if (value instanceof Uint8Array) return 'Uint8Array';
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
  return Array.isArray(value) ? 'array' : typeof value;
}

/** Where and how the value departs from the shape, if it does. An object must have exactly the shape's keys.
 * With `isLoose`, a number and a string of digits stand for each other. */
export function misfit(value: unknown, shape: Shape, isLoose = false, path = 'rows'): string | undefined {
  const sort = sortOf(value);
  const wrong = `${path} is ${sort}, typed ${describe(shape)}`;
  const first = (faults: (string | undefined)[]) => faults.find((fault) => fault !== undefined);
  switch (shape.is) {
    case 'literal':
      return value === shape.value ? undefined : wrong;
    case 'union': {
      const faults = shape.members.map((member) => misfit(value, member, isLoose, path));
      return faults.includes(undefined)
        ? undefined
        : (faults[shape.members.findIndex(({ is }) => is === sort)] ?? wrong);
    }
    case 'array':
    case 'record':
      if (sort !== (shape.is === 'array' ? 'array' : 'object')) return wrong;
      return first(Object.values(value as object).map((item) => misfit(item, shape.element, isLoose, `${path}[]`)));
    case 'object': {
      if (sort !== 'object') return wrong;
      const row = value as Record<string, unknown>;
      const extra = Object.keys(row).find((key) => !shape.fields.has(key));
      if (extra !== undefined) return `${path}.${extra} is not in the type`;
      return first([...shape.fields].map(([key, field]) => misfit(row[key], field, isLoose, `${path}.${key}`)));
    }
    default:
      if (isLoose && /^(string|number){2}$/.test(sort + shape.is) && Number.isFinite(Number(value))) return undefined;
      return sort === shape.is ? undefined : wrong;
  }
}
