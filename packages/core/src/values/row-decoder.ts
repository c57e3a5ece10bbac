import { ValueError } from '../errors/errors.js';
import { type Decode, Misfit, misfit } from './decode.js';

export type PlainRow = Record<string, unknown>;
export type RowDecoder = (raw: readonly unknown[]) => PlainRow;

export interface Cell {
  readonly name: string;
  /** What an error calls it. */
  readonly label: string;
  /** Its place in the raw row. */
  readonly at: number;
  /** Takes `null` too. */
  readonly decode: Decode;
}

type Factory = (...decoders: Decode[]) => RowDecoder;

const MAX_FACTORIES = 1000;
const factories = new Map<string, Factory>();
let canCompile = true;

const like = ({ passes }: Decode, wrapper: Decode): Decode => Object.assign(wrapper, { passes });

export function orNull(decode: Decode): Decode {
  return like(decode, (raw) => (raw === null ? null : decode(raw)));
}

export function notNull(
  decode: Decode,
  fix = 'Run sqlgen pull or override it as nullable; if a hook hides its row, use leftJoin',
): Decode {
  return like(
    decode,
    (raw) => (raw === null ? null : decode(raw)) ?? misfit(`is NULL or a zero date, which its type rules out. ${fix}`),
  );
}

/** An object literal gives every row one hidden class. Names enter its source only as JSON strings. */
function compiled(cells: readonly Cell[]): RowDecoder | undefined {
  const key = (name: string) => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));
  const value = ({ at, decode }: Cell, i: number) =>
    decode.passes ? `(v=r[${at}],${decode.passes})?v:d${i}(v)` : `d${i}(r[${at}])`;
  const source = `return r=>{let v;return{${cells.map((cell, i) => `${key(cell.name)}:${value(cell, i)}`).join()}}}`;
  let factory = factories.get(source);
  if (!factory) {
    try {
      factory = new Function(...cells.map((_, i) => `d${i}`), source) as Factory;
    } catch {
      canCompile = false;
      return undefined;
    }
    if (factories.size >= MAX_FACTORIES) factories.clear();
    factories.set(source, factory);
  }
  return factory(...cells.map((cell) => cell.decode));
}

function interpreted(cells: readonly Cell[], raw: readonly unknown[]): PlainRow {
  return Object.fromEntries(
    cells.map(({ name, label, at, decode }) => {
      try {
        return [name, decode(raw[at])];
      } catch (error) {
        throw error instanceof Misfit
          ? new ValueError(`${label} ${error.message}.`, error.cause ? { cause: error.cause } : undefined)
          : error;
      }
    }),
  );
}

export function rowDecoder(cells: readonly Cell[]): RowDecoder {
  const fast = canCompile ? compiled(cells) : undefined;
  if (!fast) return (raw) => interpreted(cells, raw);
  return (raw) => {
    try {
      return fast(raw);
    } catch (error) {
      // The slow way finds out which column it was.
      if (error instanceof Misfit) return interpreted(cells, raw);
      throw error;
    }
  };
}
