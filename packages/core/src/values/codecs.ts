import { ValueError } from '../errors/errors.js';
import type { ValueType } from '../schema/definition.js';
import type { Check } from './accept.js';
import { checkFor } from './accept.js';
import { cutTo, type Zone, zoneOf } from './datetime.js';
import { type Decode, decoderFor } from './decode.js';
import type { Encode } from './encode.js';
import { encoderFor } from './encode.js';
import { throughCodec, toStored, withoutCodec } from './stored-form.js';

/** Where an engine's values differ from those that all engines share. */
export interface EngineValues {
  /** Whether text can hold the character U+0000. */
  readonly holdsNul: boolean;
  /** The native type that holds instants, to which the `timezone` option does not apply. */
  readonly instant: string;
  decoder?(type: ValueType, codecs: Codecs): Decode | undefined;
  encoder?(type: ValueType, codecs: Codecs): Encode | undefined;
}

/** Cuts a Date to what its column keeps. */
function cutting(type: ValueType, convert: Encode): Encode {
  const { kind, mode, stored, scale = stored === 'seconds' ? 0 : 3 } = type.element ?? type;
  if (kind !== 'datetime' || mode || scale >= 3) return convert;
  const cut = (date: unknown) => cutTo(scale, date as Date);
  return (value) => convert(Array.isArray(value) ? value.map(cut) : cut(value));
}

/** The codecs of one database: those that all engines share, with its dialect's exceptions and its time zone. */
export class Codecs {
  private readonly zone: Zone | undefined;
  private readonly decoders = new WeakMap<ValueType, Decode>();
  private readonly comparers = new WeakMap<ValueType, readonly [Check, Encode | undefined]>();
  private readonly storers = new WeakMap<object, Encode>();

  constructor(
    private readonly dialect: EngineValues,
    timezone: string | undefined,
  ) {
    this.zone = zoneOf(timezone);
  }

  /** The zone of a type's clock; none for UTC, or for a type that holds instants. */
  zoneFor(type: ValueType): Zone | undefined {
    return type.native === this.dialect.instant || (type.stored ?? 'text') !== 'text' ? undefined : this.zone;
  }

  decoder(type: ValueType): Decode {
    let decode = this.decoders.get(type);
    if (!decode) {
      decode = throughCodec(type, this.dialect.decoder?.(type, this) ?? decoderFor(type, this.zoneFor(type)));
      this.decoders.set(type, decode);
    }
    return decode;
  }

  /** For values that are known to fit. */
  converter(type: ValueType): Encode | undefined {
    return this.dialect.encoder?.(type, this) ?? encoderFor(type, this.zoneFor(type));
  }

  /** What a column is given on its way in, `null` aside. */
  storer(column: { readonly type: ValueType; readonly label: string }): Encode {
    let encode = this.storers.get(column);
    if (!encode) {
      encode = this.encoder(column.type, column.label, true);
      this.storers.set(column, encode);
    }
    return encode;
  }

  private stepsFor(type: ValueType, storing: boolean): readonly [Check, Encode | undefined] {
    let steps = storing ? undefined : this.comparers.get(type);
    if (steps) return steps;
    // A column takes a number by its shortest digits, which were checked. Only a comparison needs them as text.
    const goesAsItIs = storing && type.kind === 'decimal' && !type.mode;
    const convert = goesAsItIs ? this.dialect.encoder?.(type, this) : this.converter(type);
    steps = [checkFor(type, storing), storing && convert ? cutting(type, convert) : convert];
    if (!storing) this.comparers.set(type, steps);
    return steps;
  }

  /** Checks, then converts. `label` names the column in errors. */
  encoder(type: ValueType, label: string, storing = false): Encode {
    if (type.codec) {
      const encode = this.encoder(withoutCodec(type), label, storing);
      return (value) => encode(toStored(type, value, label));
    }
    const [check, convert] = this.stepsFor(type, storing);
    const refusesNul = !this.dialect.holdsNul && type.kind !== 'json';
    return (value) => {
      const hasNul = refusesNul && typeof value === 'string' && value.includes('\0');
      const problem = hasNul ? 'cannot hold the character U+0000 on this engine. Remove it' : check(value);
      if (problem !== undefined) throw new ValueError(`${label} ${problem}.`);
      return convert ? convert(value) : value;
    };
  }
}
