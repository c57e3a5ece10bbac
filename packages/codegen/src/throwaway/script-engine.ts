/** One connection of the bare driver, on which a statement sees what those before it have set. */
export interface ScriptSession {
  /** The driver's connection: mysql2's promise connection, pg's client, or the SQLite handle. */
  readonly native: object;
  /** `texts` are the statements that will follow. */
  beginFile?(path: string, texts: readonly string[]): Promise<unknown>;
  run(text: string): Promise<unknown>;
  /** Runs `work` in one transaction, and undoes it if that fails. Absent where it makes no difference to the tables. */
  atomically?(work: () => Promise<void>): Promise<void>;
  endFile(): Promise<unknown>;
  /** Sentences to put after an error of the engine. */
  adviceFor?(error: Error): string | undefined;
  /** Where the files have left their tables. */
  survey(): Promise<Survey>;
  close(): void;
}

export interface Survey {
  /** The PostgreSQL schemas or MySQL databases that hold tables or views. */
  readonly occupied: readonly string[];
  /** The one that the connection is in. */
  readonly current?: string | undefined;
  readonly warnings?: readonly string[];
}

/** How SQL files are applied to a throwaway database of one engine. */
export interface ScriptEngine {
  /** Statements that have no bearing on the tables, and need what a throwaway database lacks. */
  readonly skipped: readonly RegExp[];
  /** What must not be run, with the reason. */
  readonly refused?: readonly (readonly [RegExp, string])[];
  /** `native` is the driver's pool or handle. */
  openSession(native: unknown, defaultSchema: string | undefined): Promise<ScriptSession>;
}
