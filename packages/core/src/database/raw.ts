/** Statements of the user's own SQL. Hooks and guards cannot see into them. */

import { cellOf, decoderOf } from '../compile/outputs.js';
import { Plan } from '../compile/plan.js';
import { StatementWriter } from '../compile/statement-writer.js';
import { ValueError } from '../errors/errors.js';
import { refuse, shown } from '../errors/refuse.js';
import type { RunOptions } from '../execution/executor.js';
import type { Context } from '../model/context.js';
import { Expression } from '../model/expression.js';
import { RawSql } from '../model/raw-sql.js';
import type { SqlOptions } from '../pieces/writer.js';
import type { Session } from '../reads/session.js';
import { type Codec, codecsOf } from '../values/codec.js';

export function planRaw(context: Context, piece: unknown, toSql?: SqlOptions): Plan {
  if (!(piece instanceof RawSql))
    refuse(`${shown(piece)} is not a piece. Write SQL with the sql tag, or with sql.text.`);
  const plan = new Plan(new StatementWriter(context, { toSql }), piece, 'raw');
  plan.exactIntegers = true;
  return plan;
}

/** An integer is a number where that is exact. */
const narrowed = (raw: unknown) => (typeof raw === 'bigint' && Number.isSafeInteger(Number(raw)) ? Number(raw) : raw);

export async function runRaw({ context, executor }: Session, piece: unknown, options?: RunOptions) {
  const { count, insertId } = await executor.query(planRaw(context, piece).statement([], undefined), options);
  return insertId === undefined ? { count } : { count, insertId: narrowed(insertId) };
}

export async function queryRaw(
  { context, executor }: Session,
  piece: unknown,
  codecs?: Record<string, Codec>,
  options?: RunOptions,
) {
  const wanted = codecs && codecsOf(codecs);
  const { rows, columns = [] } = await executor.query(
    planRaw(context, piece).statement([], undefined, wanted),
    options,
  );
  const twice = columns.find((name, i) => columns.indexOf(name) < i && (!codecs || Object.hasOwn(codecs, name)));
  if (twice !== undefined)
    throw new ValueError(`The result has two columns called ${shown(twice)}. Give one another name.`);
  if (!wanted) return rows.map((raw) => Object.fromEntries(columns.map((name, i) => [name, narrowed(raw[i])])));
  const cells = wanted.map(({ name, type, nullable }) => {
    const at = columns.indexOf(name);
    if (at < 0 && rows.length > 0)
      throw new ValueError(`The result has no column ${shown(name)}. It has: ${columns.join(', ')}.`);
    return cellOf(context, { name, expression: new Expression('', type, nullable), nullable }, at);
  });
  return rows.map(decoderOf(cells));
}
