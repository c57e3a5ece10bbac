/** Between the value of a column that has a codec of the user's own, and the form in which it is stored. */

import { ValueError } from '../errors/errors.js';
import type { ValueType } from '../schema/definition.js';
import { type Decode, Misfit } from './decode.js';

export const withoutCodec = (type: ValueType): ValueType => (type.codec ? { ...type, codec: undefined } : type);

/** The codec's own message may quote the value, so it is only the cause. */
export const NOT_ENCODED = 'has a codec that cannot encode this value';

export function toStored({ codec }: ValueType, value: unknown, label = 'A column'): unknown {
  if (!codec?.encode) return value;
  try {
    return value === null || value === undefined ? value : codec.encode(value as never);
  } catch (cause) {
    throw new ValueError(`${label} ${NOT_ENCODED}. See this error's cause.`, { cause });
  }
}

export const fromStored = ({ codec }: ValueType, stored: unknown): unknown =>
  codec && stored !== null && stored !== undefined ? codec.decode(stored as never) : stored;

/** `read` gives the stored form. A zero date stays NULL, while JSON's null is a value for the codec. */
export function throughCodec({ codec, kind }: ValueType, read: Decode): Decode {
  if (!codec?.encode) return (codec?.decode as Decode | undefined) ?? read;
  return (raw) => {
    const stored = read(raw);
    try {
      return stored === null && kind !== 'json' ? null : codec.decode(stored as never);
    } catch (cause) {
      throw new Misfit("holds a value that its codec cannot decode. See this error's cause", { cause });
    }
  };
}
