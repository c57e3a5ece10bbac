import { defineCodec } from 'sqlgen';

/** Like a `Decimal` or a `Temporal` value, each of these is an object with no useful text of its own. */
export class Money {
  constructor(readonly cents: bigint) {}
}
export class Moment {
  constructor(readonly text: string) {}
}
export class Code {
  constructor(readonly number: number) {}
}

export const money = defineCodec({
  decode(digits: string) {
    const [whole, fraction = ''] = digits.split('.');
    return new Money(BigInt(`${whole}${fraction.padEnd(2, '0').slice(0, 2)}`));
  },
  encode: ({ cents }) => `${cents / 100n}.${String(cents % 100n).padStart(2, '0')}`,
});

export const moment = defineCodec({ decode: (text: string) => new Moment(text), encode: ({ text }) => text });

export const code = defineCodec({ decode: (id: number) => new Code(id), encode: ({ number }) => number });

/** Both forms are numbers, so a step that is missed or taken twice gives a wrong one, and no error. */
export const percent = defineCodec({
  decode: (tenths: number) => tenths / 10,
  encode: (value) => Math.round(value * 10),
});

export const names = defineCodec({ decode: (list: string[]) => new Set(list), encode: (set) => [...set] });
