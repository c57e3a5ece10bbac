/** What the compiler asks for where a query is wrong. Nothing is one, so the error shows `Why`. */
export interface Refused<out Why> {
  readonly '~refused': Why;
}
