/** Builds one side's schema on a throwaway database, and asks the engine about every statement. */

import type { DialectName } from '@sqlgen/core';
import { openDatabase } from '@sqlgen/drivers';
import { readCatalog } from '../catalog/read-catalog.js';
import type { Settings } from '../config/settings.js';
import type { CatalogTable } from '../engines/catalog.js';
import { TableIndex } from '../sql-text/names.js';
import { type ApplyOptions, applyScripts } from '../throwaway/apply-scripts.js';
import { applicationUrl } from '../throwaway/read-scripts.js';
import type { Rules } from './engines/engine.js';
import { verifyEngines } from './engines/engines.js';

/** The names of a statement's result columns, or the engine's reason for refusing it. */
export type Answer = { readonly names: readonly string[]; readonly refusal?: undefined } | { readonly refusal: string };

export interface ExaminedSchema extends Rules {
  readonly tables: TableIndex<CatalogTable>;
  /** By SQL text. */
  readonly answers: ReadonlyMap<string, Answer>;
  readonly warnings: readonly string[];
}

/** Each throwaway database has another name, which MySQL puts in its messages. */
const withoutDatabase = (message: string, name: string | undefined) =>
  name ? message.replaceAll(`'${name}.`, "'") : message;

/** `url` is that of an empty throwaway database. It has one connection at a time. */
export async function examineSchema(
  url: string,
  files: readonly string[],
  texts: ReadonlySet<string>,
  dialect: DialectName,
  settings: Settings & ApplyOptions,
): Promise<ExaminedSchema> {
  const survey = await applyScripts(url, files, dialect, settings);
  const target = applicationUrl(url, dialect, survey, settings);
  const database = await openDatabase(target);
  const { tables } = await readCatalog(database, settings.schema.schemas).finally(() => database.executor.close());

  settings.progress(`Preparing ${texts.size} statements`);
  const { executor } = await openDatabase(target);
  try {
    const examiner = await verifyEngines[dialect].examine(await executor.native(), target);
    try {
      const answers = new Map<string, Answer>();
      for (const sql of texts) {
        const refused = ({ message }: Error) => ({ refusal: withoutDatabase(message, survey.current) });
        answers.set(sql, await examiner.prepare(sql).then((names) => ({ names }), refused));
      }
      // Last, so that a lost connection is an error and does not pass for refusals.
      const rules = await examiner.rules([...new Set(tables.map(({ listedIn }) => listedIn))]);
      return { ...rules, tables: new TableIndex(tables), answers, warnings: survey.warnings ?? [] };
    } finally {
      examiner.close();
    }
  } finally {
    await executor.close();
  }
}
