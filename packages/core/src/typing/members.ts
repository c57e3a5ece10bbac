/**
 * For a class that takes `unknown` and checks it, behind a public interface: it must have each member, of any type.
 * Those that start with `~` exist only for the compiler.
 */
export type Members<Public> = Record<Exclude<keyof Public, `~${string}`>, unknown>;
