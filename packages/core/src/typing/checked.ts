interface Nothing {
  readonly '~nothing': true;
}

type Later<Given, Check> = [Given] extends [unknown] ? Check : never;

type Checking<Given, Check> = [Given] extends [Nothing] ? Given : Later<Given, Check>[keyof Later<Given, Check>];

/**
 * The type of a parameter that depends on its own argument: `Given` is inferred from the argument, which must then fit
 * the one member of `Check`. At every call the compiler works out the constraint of each parameter's type, through all
 * its branches. This form has none to find, so the check runs only once the argument is known: a fifth of the cost.
 * `NoInfer` keeps an editor that asks for completions from measuring the variance of every alias in `Check`.
 */
export type Checked<Given, Check> = Checking<Given, NoInfer<Check>>;
