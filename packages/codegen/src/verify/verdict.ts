/** What `sqlgen verify` finds. */

/** `old` is the deployed build, and `new` the one in the working folder. */
export type Side = 'old' | 'new';

/** In which order the migrations and the code can be shipped. */
export type DeployOrder = 'any' | 'migrate-first' | 'deploy-first' | 'split';

/** A statement, at one of the places that send it. */
export interface StatementFinding {
  /** From the working folder, and empty where no code of the project sent it. The old code's lines are the deployed build's. */
  readonly file: string;
  readonly line: number;
  readonly table: string | null;
  readonly message: string;
  readonly sql: string;
}

/** A statement of one build's code, held against one build's schema. */
export interface DeployFinding extends StatementFinding {
  readonly code: Side;
  readonly schema: Side;
}

/** A statement of a new migration that works through a whole table while writes wait. */
export interface LockFinding extends StatementFinding {
  readonly table: string;
  readonly effect: 'rewrite' | 'scan';
  readonly safeForm: string | null;
}

/** A filter, join or include of the new code that no index of the new schema can serve. */
export interface ScanFinding extends StatementFinding {
  readonly table: string;
  readonly columns: readonly string[];
  /** `null` where no plain index would serve it. */
  readonly createIndex: string | null;
}

/** The calls in the new code that send a statement. */
export interface Coverage {
  readonly total: number;
  readonly recorded: number;
  readonly missing: readonly { readonly file: string; readonly line: number }[];
}

export interface VerifyResult {
  /** False where `sqlgen verify` exits with 1. */
  readonly ok: boolean;
  readonly order: DeployOrder;
  readonly broken: readonly DeployFinding[];
  /** What fails for some data only. */
  readonly risks: readonly DeployFinding[];
  /** Statements of the code or of a migration that could not be judged. */
  readonly unchecked: readonly StatementFinding[];
  /** For the order `split`: what would be safe. */
  readonly steps: readonly string[];
  readonly locks: readonly LockFinding[];
  readonly scans: readonly ScanFinding[];
  /** `null` where there is no TypeScript project to count them in. */
  readonly coverage: Coverage | null;
  /** How many statements each build has recorded. */
  readonly statements: Readonly<Record<Side, number>>;
  readonly warnings: readonly string[];
}

export function orderOf(broken: readonly Pick<DeployFinding, 'code' | 'schema'>[]): DeployOrder {
  const fails = (side: Side) => broken.some(({ code, schema }) => code === side && schema !== side);
  if (fails('old')) return fails('new') ? 'split' : 'deploy-first';
  return fails('new') ? 'migrate-first' : 'any';
}
