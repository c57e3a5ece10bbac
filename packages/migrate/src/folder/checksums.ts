import { createHash } from 'node:crypto';

/** `text` is decoded, so its line endings and byte-order mark make no difference. Nor do blank lines at its end. */
export const checksumOf = (text: string): string => createHash('sha256').update(text.trimEnd()).digest('hex');

export const NO_STATEMENTS = checksumOf('');

/** The checksum of some statements and one more. */
export const withStatement = (checksum: string, { text, rows = '' }: { text: string; rows?: string }): string =>
  checksumOf(`${checksum}\n${text}\n${rows}`);
