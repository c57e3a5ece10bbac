/** The table `sqlgen_migrations`, which has a row for each migration that is applied or under way. */

import { HISTORY_TABLE, type Orphans, type Session, type SessionState } from '../engines/session.js';
import { MigrationError } from '../scripts/migration-error.js';

const FORMAT = 1;

/** A point between two statements of a file, from which it can go on. */
export interface Checkpoint {
  /** How many statements are done. */
  readonly statements: number;
  /** Of their text, so that an edit to one of them is noticed. */
  readonly checksum: string;
  readonly session?: SessionState | undefined;
  /** What each gave a TypeScript migration: the count, and the id if there was one. */
  readonly results?: readonly (readonly string[])[] | undefined;
}

export interface Progress {
  readonly done: Checkpoint;
  /** The line that failed, or that is running. */
  readonly line?: number | undefined;
  /**
   * Written before work that the history cannot share a transaction with, and removed after it. It is the point that
   * is reached if the work took effect, or `rest` if the work is all the rest of the file.
   */
  readonly running?: Checkpoint | 'rest' | undefined;
  readonly orphans?: Orphans | undefined;
}

export interface HistoryRow {
  readonly name: string;
  /** Counts up in the order of applying. */
  readonly position: number;
  /** A `baseline` was taken as applied without being run. */
  readonly state: 'applied' | 'baseline' | 'applying' | 'reverting';
  /** Of the whole file. */
  readonly checksum: string;
  /** Of the statements that were run, which an edit to the down section leaves as it is. */
  readonly upChecksum?: string | undefined;
  /** In ISO 8601. */
  readonly appliedAt: string;
  /** Only while it is `applying` or `reverting`. */
  readonly progress?: Progress | undefined;
}

const COLUMNS = `ordinal integer not null, state varchar(20) not null, checksum varchar(64) not null,
  up_checksum varchar(64), applied_at varchar(30) not null, format integer not null`;
const FIELDS = ['ordinal', 'state', 'checksum', 'up_checksum', 'applied_at', 'format', 'progress'];

function parseProgress(name: string, state: string, text: string | null | undefined): Progress | undefined {
  if (state === 'applied' || state === 'baseline') return undefined;
  try {
    const progress: Progress = JSON.parse(text ?? '');
    if (/^(applying|reverting)$/.test(state) && Number.isInteger(progress.done.statements)) return progress;
  } catch {}
  throw new MigrationError(
    `The row of ${name} in ${HISTORY_TABLE} is damaged. Restore it, or delete it to run that file again.`,
  );
}

export class History {
  constructor(
    private readonly session: Session,
    private readonly table = session.table,
  ) {}

  create(): Promise<unknown> {
    return this.session.createHistory(this.table, COLUMNS);
  }

  /** Makes these the only rows, all at once: a history that appeared empty would have every file run. */
  async replace(rows: readonly HistoryRow[], exists: boolean): Promise<void> {
    const { session, table } = this;
    // MySQL commits a new table at once, so there it is filled under another name.
    const draft = exists || session.hasTransactionalDdl ? this : new History(session, `${table}_draft`);
    if (draft !== this) {
      await session.execute(`drop table if exists ${draft.table}`);
      await draft.create();
    }
    await session.begin();
    if (exists) await session.query(`delete from ${table} where name <> ''`);
    else if (draft === this) await this.create();
    for (const row of rows) await draft.put(row);
    await session.execute('commit');
    if (draft !== this) await session.execute(`rename table ${draft.table} to ${table}`);
  }

  /** Reads the format first, since a newer one may have other columns. */
  async checkFormat(): Promise<void> {
    const { session } = this;
    const rows = await session.query(`select max(format) from ${this.table}`).catch((cause) => {
      throw new MigrationError(`Cannot read ${HISTORY_TABLE} as sqlgen's history: ${cause.message}.`, { cause });
    });
    const format = Number(rows[0]?.[0]);
    if (format > FORMAT) {
      throw new MigrationError(
        `${HISTORY_TABLE} has format ${format}, and this sqlgen reads ${FORMAT}. Upgrade sqlgen.`,
      );
    }
  }

  /** In the order of applying. */
  async rows(only?: string): Promise<HistoryRow[]> {
    const { session } = this;
    const filter = only === undefined ? '' : `where name = ${session.literal(only)}`;
    const rows = await session.query(`select name, ${FIELDS} from ${this.table} ${filter} order by ordinal`);
    return rows.map(([name, position, state, checksum, upChecksum, appliedAt, , progress]) => ({
      name: String(name),
      position: Number(position),
      state: state as HistoryRow['state'],
      checksum: String(checksum),
      upChecksum: upChecksum ?? undefined,
      appliedAt: String(appliedAt),
      progress: parseProgress(String(name), String(state), progress),
    }));
  }

  async put({ name, position, state, checksum, upChecksum, appliedAt, progress }: HistoryRow): Promise<void> {
    const { session } = this;
    const text = (value: string | undefined) => (value === undefined ? 'null' : session.literal(value));
    const values = [
      position,
      ...[state, checksum, upChecksum, appliedAt].map(text),
      FORMAT,
      text(JSON.stringify(progress)),
    ];
    const update = session.hasTransactionalDdl
      ? `on conflict (name) do update set ${FIELDS.map((field) => `${field} = excluded.${field}`)}`
      : `on duplicate key update ${FIELDS.map((field) => `${field} = values(${field})`)}`;
    await session.query(`insert into ${this.table} (name, ${FIELDS}) values (${text(name)}, ${values}) ${update}`);
  }

  async remove(name: string): Promise<void> {
    await this.session.query(`delete from ${this.table} where name = ${this.session.literal(name)}`);
  }

  /** Keeps the progress of a file that has stopped. One that has done nothing is as if it had never started. */
  stop(row: HistoryRow, progress: Progress): Promise<void> {
    if (progress.done.statements > 0 || progress.running) return this.put({ ...row, progress });
    return row.state === 'reverting'
      ? this.put({ ...row, state: 'applied', progress: undefined })
      : this.remove(row.name);
  }

  /** Records that a file has run to its end. */
  finish(row: HistoryRow, upChecksum?: string): Promise<void> {
    if (row.state === 'reverting') return this.remove(row.name);
    return this.put({ ...row, state: 'applied', upChecksum, appliedAt: new Date().toISOString(), progress: undefined });
  }
}
