/** Asks the compiler which statements it takes, and for the types of their rows. */

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { API, type Diagnostic } from 'typescript-7/sync';
import { parseShape, type Shape } from './shapes.js';

/** `takesNext` tells whether the call after the ending compiles too. */
export type Verdict = { readonly error: string } | { readonly rows: Shape; readonly takesNext: boolean };

export interface Question {
  /** A builder, and the ending whose result is wanted. */
  readonly code: string;
  readonly ending: string;
  /** Another ending of the same builder. */
  readonly next?: string | undefined;
}

/** The text of a generated `schema.ts`, and statements on it. */
export interface Unit {
  readonly schema: string;
  readonly questions: readonly Question[];
}

const TESTS = fileURLToPath(new URL('../..', import.meta.url));

/**
 * The API reads types with a checker of its own, which would check each query a second time. So the type is taken from
 * an error that prints it, after `Spelled` has replaced each name in it by what it stands for.
 */
const HEAD = `import { codec, type Database, type JsonValue, param } from 'sqlgen';
import type { Schema } from './SCHEMA.js';
declare const db: Database<Schema>, root: typeof db;
interface Json { json: true }
type Spelled<T> = unknown extends T ? T : JsonValue extends T ? Json | Exclude<T, JsonValue> : Each<T>;
type Each<T> = T extends Date | Uint8Array ? T : T extends object ? { [K in keyof T]: Spelled<T[K]> } : T;
declare function spelled<T>(result: Promise<T>): Spelled<T>;
`;

const PRINTED = /^Type '(.*)' does not satisfy the expected type 'never'\.$/s;

const lastMessage = ({ text, messageChain }: Diagnostic): string =>
  messageChain?.length ? lastMessage(messageChain.at(-1) as Diagnostic) : text;

/** `found` has the errors of the builder, the ending, the line that prints the type, and the next ending. */
function verdictOf([built, ended, printed, next]: readonly (Diagnostic | undefined)[]): Verdict {
  const error = built ?? ended;
  if (error)
    return { error: `TS${error.code}: ${lastMessage(error).replace(/^Property '+~refused'.* required in type /, '')}` };
  return { rows: parseShape(PRINTED.exec(printed?.text ?? '')?.[1] ?? 'never'), takesNext: !next };
}

/** One process of TypeScript 7, which keeps sqlgen's sources and the standard library parsed. */
export class Compiler {
  private readonly api = new API({ cwd: TESTS });
  private readonly options = {
    ...this.api.parseConfigFile(join(TESTS, '../tsconfig.json')).options,
    types: [],
    singleThreaded: true,
    noErrorTruncation: true,
    noUnusedLocals: false,
    noUnusedParameters: false,
  };
  private earlier: { dispose(): void } | undefined;

  /** All units share one program. */
  check(units: readonly Unit[]): Verdict[][] {
    mkdirSync(join(TESTS, '.tmp'), { recursive: true });
    const folder = mkdtempSync(join(TESTS, '.tmp/fuzz-'));
    try {
      const files = units.map(({ schema, questions }, unit) => {
        const head = HEAD.replace('SCHEMA', `schema${unit}`);
        const blocks = questions.map(({ code, ending, next }, i) => [
          `const q${i} = ${code};\n`,
          `const r${i} = q${i}${ending};\n`,
          `spelled(r${i}) satisfies never;\n`,
          next ? `q${i}${next};\n` : '',
        ]);
        const path = join(folder, `queries${unit}.ts`);
        writeFileSync(join(folder, `schema${unit}.ts`), schema);
        writeFileSync(path, head + blocks.flat().join(''));
        return { path, head, blocks };
      });
      const program = this.api.createProgram(
        files.map(({ path }) => path),
        this.options,
      );
      // Until now the earlier program has kept the parsed files alive.
      this.earlier?.dispose();
      this.earlier = program;
      return files.map(({ path, head, blocks }) => {
        const errors = [...program.getSyntacticDiagnostics(path), ...program.getSemanticDiagnostics(path)];
        let end = 0;
        const errorIn = (line: string) => {
          const start = end;
          end += line.length;
          return errors.find(({ pos }) => pos >= start && pos < end);
        };
        const fault = errorIn(head);
        if (fault) throw new Error(`The generated schema does not load: ${fault.text}`);
        return blocks.map((lines) => verdictOf(lines.map(errorIn)));
      });
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  close(): void {
    this.api.close();
  }
}
