import { SqlgenError } from '@sqlgen/core';
import type { SnapshotTable } from '../snapshot/snapshot.js';
import { decodedType } from './column-type.js';
import { hasSyntaxErrors, loadCompiler } from './compiler.js';
import { reservedNames } from './type-names.js';

export interface UserTypes {
  /** The module of each imported name. */
  readonly imports: ReadonlyMap<string, string>;
  /** The module of each codec. */
  readonly codecs: ReadonlyMap<string, string>;
  /** The type under each brand. */
  readonly brands: ReadonlyMap<string, string>;
  /** Every name that an override mentions, which no generated interface may take. */
  readonly names: ReadonlySet<string>;
}

const identifiers = (type: string) =>
  type.replace(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/g, '').match(/[\p{ID_Start}_$][\p{ID_Continue}$]*/gu) ?? [];

const isBuiltIn = (name: string) =>
  reservedNames.includes(name) || /^(readonly|typeof|keyof|string|number|bigint|boolean|null|unknown)$/.test(name);

/** An own type is the one text that enters `schema.ts` as code, so it must be a type and nothing more. */
function isType(text: string): boolean {
  const { ts } = loadCompiler();
  const file = ts.createSourceFile('type.ts', `type T = [${text}];`, ts.ScriptTarget.Latest);
  const [alias, more] = file.statements;
  const types = alias && ts.isTypeAliasDeclaration(alias) && ts.isTupleTypeNode(alias.type) ? alias.type.elements : [];
  return !more && !hasSyntaxErrors(file) && types.length === 1 && types[0]?.getText(file) === text.trim();
}

/** A reserved word is no name to import. */
function isExportName(name: string): boolean {
  const { ts } = loadCompiler();
  const file = ts.createSourceFile('name.ts', `import { ${name} } from '';`, ts.ScriptTarget.Latest);
  return /^(?!__proto__$|Decoded$)[A-Za-z_$][\w$]*$/.test(name) && !hasSyntaxErrors(file);
}

/** Collects what overrides bring into `schema.ts`. */
export function userTypesOf(tables: readonly SnapshotTable[]): UserTypes {
  const [imports, brands, names] = [new Map<string, string>(), new Map<string, string>(), new Set<string>()];
  const codecs = new Map<string, string>();
  for (const table of tables) {
    for (const column of table.columns) {
      const { type, from, brand, codecName } = column;
      if (type === undefined && brand === undefined && codecName === undefined) continue;
      const refuse = (problem: string) => new SqlgenError(`The override of ${table.name}.${column.name} ${problem}.`);
      if (type !== undefined && !isType(type))
        throw refuse(`gives ${JSON.stringify(type)}, which is not a TypeScript type`);
      const claim = (claims: Map<string, string>, name: string | undefined, meaning: string) => {
        if (name === undefined || isBuiltIn(name)) throw refuse('needs a name that schema.ts does not use itself');
        const earlier = imports.get(name) ?? brands.get(name) ?? codecs.get(name);
        if (earlier !== undefined && earlier !== meaning) {
          throw refuse(`uses the name ${name} for ${meaning}, and another uses it for ${earlier}. Rename one of them`);
        }
        claims.set(name, meaning);
      };
      if (codecName !== undefined) {
        if (from === undefined || !isExportName(codecName)) throw refuse('needs the name of an export, and its module');
        claim(codecs, codecName, from);
        names.add(codecName).add('Decoded');
        continue;
      }
      const mentioned = identifiers(brand ?? type ?? '');
      for (const name of mentioned) names.add(name);
      if (brand !== undefined) claim(brands, brand, decodedType(column));
      else if (from !== undefined)
        claim(
          imports,
          mentioned.find((name) => !isBuiltIn(name)),
          from,
        );
    }
  }
  return { imports, codecs, brands, names };
}
