/** `check --lint`: mistakes that compile. */

import { shownPath } from '@sqlgen/migrate';
import type { ts as TypeScript } from 'ts-morph';
import { type Compiler, loadCompiler } from '../emit/compiler.js';
import { byText } from '../snapshot/snapshot.js';
import { type OpenProject, openProjects, withTypes } from './project.js';

/** A mistake that `check --lint` found. */
export interface LintProblem {
  /** From the working folder. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly rule: 'no-ending' | 'nullable-write';
  readonly message: string;
}

type Type = TypeScript.Type;
type Node = TypeScript.Node;

/** Every builder and command has one of these, and neither a database nor a result has. */
const BUILDER_MEMBERS = ['~noted', '~row', '~command', 'ignoreDuplicates', 'whereKey', 'cursorPage', 'values', 'ids'];

class Linter {
  readonly problems: LintProblem[] = [];
  private readonly checker: TypeScript.TypeChecker;

  constructor(
    private readonly ts: Compiler['ts'],
    private readonly project: OpenProject,
  ) {
    const program = project.project.getProgram().compilerObject;
    this.checker = program.getTypeChecker();
    for (const file of program.getSourceFiles())
      if (!file.isDeclarationFile && project.isOwn(file.fileName)) this.visit(file);
  }

  private report(node: Node, rule: LintProblem['rule'], message: string): void {
    const file = node.getSourceFile();
    const { line, character } = file.getLineAndCharacterOfPosition(node.getStart());
    this.problems.push({ file: shownPath(file.fileName), line: line + 1, column: character + 1, rule, message });
  }

  private isOurs(symbol: TypeScript.Symbol | undefined): boolean {
    return !!symbol?.declarations?.some((each) => this.project.isLibrary(each.getSourceFile().fileName));
  }

  private member(type: Type | undefined, name: string): Type | undefined {
    const symbol = type && this.checker.getApparentType(type).getProperty(name);
    return symbol && this.checker.getTypeOfSymbol(symbol);
  }

  private isBuilder(type: Type): boolean {
    if (type.isUnion()) return type.types.some((each) => this.isBuilder(each));
    const apparent = this.checker.getApparentType(type);
    // What `toSql` gives has `values` too, which is not a method, and so has a database.
    const isMember = (name: string) =>
      this.isOurs(apparent.getProperty(name)) &&
      (name !== 'values' || (!!this.member(type, name)?.getCallSignatures().length && !apparent.getProperty('from')));
    return BUILDER_MEMBERS.some(isMember);
  }

  /** Also in a promise or an array, as `transaction` and `Promise.all` give them back. */
  private holdsBuilder(node: Node): boolean {
    const { checker } = this;
    const given = checker.getTypeAtLocation(node);
    const type = checker.getAwaitedType(given) ?? given;
    const item = checker.isArrayLikeType(type) ? type.getNumberIndexType() : undefined;
    return this.isBuilder(item ?? type);
  }

  /** The expression whose value `node` throws away or awaits, if that is a builder. */
  private unended(node: Node): Node | undefined {
    const { ts, checker } = this;
    if (ts.isAwaitExpression(node) && this.isBuilder(checker.getTypeAtLocation(node.expression))) return node;
    if (ts.isArrowFunction(node) && !ts.isBlock(node.body)) {
      const signatures = checker.getContextualType(node)?.getNonNullableType().getCallSignatures() ?? [];
      const isVoid =
        signatures.length > 0 && signatures.every((each) => each.getReturnType().flags & ts.TypeFlags.Void);
      return isVoid && this.holdsBuilder(node.body) ? node.body : undefined;
    }
    if (!ts.isExpressionStatement(node) && !ts.isVoidExpression(node)) return undefined;
    let { expression } = node;
    while (ts.isParenthesizedExpression(expression)) expression = expression.expression;
    const { FirstAssignment, LastAssignment } = ts.SyntaxKind;
    const operator = ts.isBinaryExpression(expression) ? expression.operatorToken.kind : undefined;
    const isKept = operator !== undefined && operator >= FirstAssignment && operator <= LastAssignment;
    return !isKept && this.holdsBuilder(expression) ? expression : undefined;
  }

  /** The row of the table that a builder writes. */
  private targetRow(builder: Type): Type | undefined {
    const scope = this.member(builder, '~scope');
    const root = this.member(scope, 'root');
    const isReference = (builder as TypeScript.ObjectType).objectFlags & this.ts.ObjectFlags.Reference;
    if (!root?.isStringLiteral()) {
      const typeArguments = isReference ? this.checker.getTypeArguments(builder as TypeScript.TypeReference) : [];
      return /Insert$/.test(builder.symbol?.name ?? '') ? this.member(typeArguments[1], 'row') : undefined;
    }
    return this.member(this.member(this.member(this.member(scope, 'in'), root.value), 'table'), 'row');
  }

  /** The rows that an argument gives: itself, its items, or what it returns. */
  private rowsIn(type: Type | undefined): Type[] {
    if (!type) return [];
    if (type.isUnion()) return type.types.flatMap((each) => this.rowsIn(each));
    const inner =
      type.getCallSignatures()[0]?.getReturnType() ??
      (this.checker.isArrayLikeType(type) ? type.getNumberIndexType() : undefined);
    return inner ? this.rowsIn(inner) : [type];
  }

  private checkWrite({ expression: method, arguments: [argument] }: TypeScript.CallExpression): void {
    const { ts, checker } = this;
    if (!argument || !ts.isPropertyAccessExpression(method)) return;
    const { text: name } = method.name;
    if (!/^(set|setEach|values|select|upsert)$/.test(name) || !this.isOurs(checker.getSymbolAtLocation(method.name)))
      return;
    const target = this.targetRow(checker.getTypeAtLocation(method.expression));
    if (!target) return;
    const given = checker.getTypeAtLocation(argument);
    const rows = this.rowsIn(
      name === 'upsert' ? this.member(given, 'update') : name === 'select' ? this.member(given, '~row') : given,
    );
    const hasNull = (type: Type) =>
      (type.isUnion() ? type.types : [type]).some(({ flags }) => flags & ts.TypeFlags.Null);
    for (const cell of rows.flatMap((row) => row.getProperties())) {
      const [column, type] = [this.member(target, cell.name), checker.getTypeOfSymbol(cell)];
      const values =
        name === 'select'
          ? [type]
          : (type.isUnion() ? type.types : [type]).flatMap((each) => this.member(each, '~value') ?? []);
      if (!column || column.flags & ts.TypeFlags.Unknown || hasNull(column) || !values.some(hasNull)) continue;
      const written = cell.valueDeclaration;
      const isHere =
        written?.getSourceFile() === argument.getSourceFile() &&
        written.pos >= argument.pos &&
        written.end <= argument.end;
      this.report(
        isHere ? written : argument,
        'nullable-write',
        `${cell.name} is NOT NULL, and is given an expression that may be NULL. Wrap it in e.coalesce.`,
      );
    }
  }

  private visit(node: Node): void {
    const unended = this.unended(node);
    if (unended)
      this.report(
        unended,
        'no-ending',
        'This query has no ending, so it never runs. End it with run(), all() or the like, or keep the result of the call.',
      );
    if (this.ts.isCallExpression(node)) this.checkWrite(node);
    this.ts.forEachChild(node, (child) => this.visit(child));
  }
}

export function lint(projectPath: string, schemaPath: string): LintProblem[] {
  const compiler = loadCompiler();
  const problems = openProjects(compiler, projectPath, schemaPath, { strictNullChecks: true }).flatMap(
    (project) => new Linter(compiler.ts, withTypes(project)).problems,
  );
  return [...new Map(problems.map((problem) => [JSON.stringify(problem), problem])).values()].sort(
    (a, b) => byText(a.file, b.file) || a.line - b.line || a.column - b.column,
  );
}
