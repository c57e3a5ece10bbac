/** Tests that also hold for a value from another realm, as Jest makes them, where `instanceof` does not. */

const tagOf = (value: unknown) => Object.prototype.toString.call(value);

export const isDate = (value: unknown): value is Date =>
  typeof value === 'object' && (value instanceof Date || tagOf(value) === '[object Date]');

export const isBytes = (value: unknown): value is Uint8Array =>
  ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === 'Uint8Array';

export const isMap = (value: unknown): value is Map<unknown, unknown> => tagOf(value) === '[object Map]';
