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

/**
 * The result of a call whose argument `Given` is `Checked`: the one member of `Result`. To infer from the context of a
 * call, the compiler walks its result with the type parameters still open. This form spares it that, which is most of
 * the cost of a callback.
 */
export type Settled<Given, Result> = Later<Given, Result>[keyof Later<Given, Result>];
