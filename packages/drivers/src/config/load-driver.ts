import { ConnectionError } from '@sqlgen/core';

/**
 * The error for an optional driver that did not load. Each is loaded by a literal `import()` directly inside `try`:
 * bundlers follow that, and do not fail if the package is not installed.
 */
export function driverFailure(cause: unknown, name: string, install = name): ConnectionError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  const problem = String(code).includes('MODULE_NOT_FOUND')
    ? 'is not installed'
    : `did not load (${message.split('\n')[0]})`;
  return new ConnectionError(`The driver ${name} ${problem}. Run: npm install ${install}`, { cause });
}
