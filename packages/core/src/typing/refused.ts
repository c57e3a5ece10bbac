/**
 * What the compiler asks for where a query is wrong. Nothing is one, so the error shows `Why`.
 * Exported only so that your declaration files can name it.
 */
export interface Refused<out Why> {
  readonly '~refused': Why;
}
