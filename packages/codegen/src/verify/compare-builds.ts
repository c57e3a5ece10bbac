/** Holds the statements of two builds against the schemas of both. */

import type { DialectName } from '@sqlgen/core';
import { shownPath } from '@sqlgen/migrate';
import picomatch from 'picomatch';
import type { ThrowawayDatabase } from 'sqlgen/testing';
import type { Settings } from '../config/settings.js';
import type { RecordedStatement } from '../record/queries-file.js';
import { byText } from '../snapshot/snapshot.js';
import { blocksOf } from '../sql-text/blocks.js';
import { labelOf } from '../sql-text/names.js';
import { dottedName, is, tokensOf } from '../sql-text/tokens.js';
import { judge } from './judge.js';
import { LockWatch } from './locks.js';
import { createIndex, unservedIn } from './scans.js';
import { type ExaminedSchema, examineSchema } from './schemas.js';
import { mainTable, type Parsed, type Problem } from './statement.js';
import { splitSteps } from './steps.js';
import { reasonToSkip } from './unchecked.js';
import {
  type DeployFinding,
  orderOf,
  type ScanFinding,
  type Side,
  type StatementFinding,
  type VerifyResult,
} from './verdict.js';

export interface Build {
  /** Its migrations, in order. A file that both builds have has one path. */
  readonly files: readonly string[];
  /** With their sites from the working folder. */
  readonly statements: readonly RecordedStatement[];
}

type Throwaway = Pick<ThrowawayDatabase, 'url' | 'stop'>;

const NOWHERE = [{ file: '', line: 0 }];

const atSites = <T extends object>({ sites, sql }: RecordedStatement, finding: T) =>
  (sites.length > 0 ? sites : NOWHERE).map(({ file, line }) => ({ file, line, ...finding, sql }));

/** One line of code may send many texts that have the same problem. */
function distinct<T extends StatementFinding>(findings: readonly T[]): T[] {
  const byKey = new Map(findings.map((finding) => [JSON.stringify({ ...finding, sql: '' }), finding]));
  return [...byKey.values()].sort((a, b) => byText(a.file, b.file) || a.line - b.line);
}

function temporaryTables(statements: readonly Parsed[]): string[] {
  return statements.flatMap(({ tokens }) => {
    const at = tokens.findIndex((token, i) => i > 1 && !is(token, 'table', 'if', 'not', 'exists'));
    const isTemporary = is(tokens[0], 'create') && is(tokens[1], 'temp', 'temporary');
    return (isTemporary && dottedName(tokens, at).parts.at(-1)?.toLowerCase()) || [];
  });
}

function scansOf(
  statements: readonly Parsed[],
  { tables, answers }: ExaminedSchema,
  accepted: readonly string[],
): ScanFinding[] {
  const isAccepted = picomatch([...accepted]);
  return statements.flatMap((statement) => {
    const { dialect, sql, tokens } = statement;
    if (answers.get(sql)?.refusal !== undefined) return [];
    return blocksOf(tokens)
      .flatMap((block) => unservedIn(block, tables, dialect))
      .flatMap(({ table: scanned, columns, indexes }) => {
        const table = labelOf(scanned);
        if (isAccepted(table) || columns.every((column) => isAccepted(`${table}.${column}`))) return [];
        const message = `No index of ${table} serves the condition on ${columns.join(', ')}.`;
        const statements = indexes.map((index) => createIndex(scanned, index, dialect));
        return atSites(statement, { table, columns, message, createIndex: statements.join(' ') || null });
      });
  });
}

/** Waits for both even if one fails, so that no server is left behind. */
async function both<T>(work: readonly [Promise<T>, Promise<T> | undefined]): Promise<[T, T | undefined]> {
  await Promise.allSettled(work);
  return [await work[0], await work[1]];
}

/** `start` gives an empty database. */
export async function compareBuilds(
  builds: Record<Side, Build>,
  dialect: DialectName,
  settings: Settings,
  start: () => Promise<Throwaway>,
): Promise<Omit<VerifyResult, 'ok' | 'coverage'>> {
  const unchecked: StatementFinding[] = [];
  function preparable({ statements }: Build): Parsed[] {
    const parsed = statements.map((statement) => ({
      ...statement,
      tokens: tokensOf(statement.sql, statement.dialect),
    }));
    const temporary = temporaryTables(parsed);
    return parsed.filter((statement) => {
      const message = reasonToSkip(statement, dialect, temporary);
      if (message) unchecked.push(...atSites(statement, { table: mainTable(statement), message }));
      return !message;
    });
  }
  const statements = { old: preparable(builds.old), new: preparable(builds.new) };
  const texts = new Set([...statements.old, ...statements.new].map(({ sql }) => sql));

  const oldFiles = new Set(builds.old.files);
  const newFiles = builds.new.files.filter((path) => !oldFiles.has(path));
  const isFirst = oldFiles.size === 0;
  const isOneSchema = isFirst || (newFiles.length === 0 && oldFiles.size === builds.new.files.length);
  const watch = new LockWatch(dialect, isFirst ? [] : newFiles);
  async function examined({ files }: Build, options?: LockWatch['options']) {
    const database = await start();
    try {
      return await examineSchema(database.url, files, texts, dialect, { ...settings, ...options });
    } finally {
      await database.stop();
    }
  }
  const [now, old = now] = await both([
    examined(builds.new, watch.options),
    isOneSchema ? undefined : examined(builds.old),
  ]);
  const schemas = { old, new: now };

  const found = { broken: [] as DeployFinding[], risk: [] as DeployFinding[] };
  const breaking = { old: [] as Problem[], new: [] as Problem[] };
  for (const [code, other] of [
    ['old', 'new'],
    ['new', 'old'],
  ] as const) {
    for (const statement of statements[code]) {
      const problems = judge(statement, schemas[code], schemas[other]);
      const failsAlready =
        code === 'old' &&
        old.answers.get(statement.sql)?.refusal &&
        problems.own.find(({ level }) => level === 'broken');
      // What fails alike on both schemas says nothing of the order.
      const isOnBoth = (problem: Problem) => problems.own.some(({ message }) => message === problem.message);
      const add = (schema: Side, { level, table, message }: Problem) => {
        if (level === 'unchecked') unchecked.push(...atSites(statement, { table, message }));
        else found[level].push(...atSites(statement, { table, message, code, schema }));
      };
      if (failsAlready)
        add(code, {
          ...failsAlready,
          level: 'unchecked',
          message: `The old code fails on its own schema. ${failsAlready.message}`,
        });
      for (const problem of problems.own) if (code === 'new' || problem.level === 'unchecked') add(code, problem);
      for (const problem of problems.other.filter((each) => !isOnBoth(each))) {
        add(other, problem);
        if (problem.level === 'broken') breaking[code].push(problem);
      }
    }
  }
  const order = orderOf(found.broken);
  const watched = watch.findings(old, now);
  if (builds.old.files.some((path) => !builds.new.files.includes(path))) {
    const message =
      'A deployed SQL file is changed or gone, so what will run on the deployed schema, and its locks, are unknown.';
    unchecked.push({ file: newFiles[0] ? shownPath(newFiles[0]) : '', line: 1, table: null, message, sql: '' });
  }
  return {
    order,
    broken: distinct(found.broken),
    risks: distinct(found.risk),
    unchecked: distinct([...unchecked, ...watched.unchecked]),
    steps: order === 'split' ? splitSteps(breaking, schemas) : [],
    locks: watched.locks,
    scans: distinct(scansOf(statements.new, now, settings.verify.acceptScans ?? [])),
    statements: { old: builds.old.statements.length, new: builds.new.statements.length },
    warnings: now.warnings,
  };
}
