/**
 * A program may load sqlgen twice, as ESM and as CommonJS or from two installs. Errors and pieces pass between the copies,
 * so `instanceof` must hold across them. With one copy it is left as it is, which is much faster.
 */

type Class = abstract new (...args: never[]) => object;

/** The number changes with what one copy may ask of another's objects. */
const NAME = Symbol.for('sqlgen.class.1');
const COPIES = Symbol.for('sqlgen.copies');

const realm = globalThis as { [COPIES]?: { count: number; waiting: (() => void)[] } };
realm[COPIES] ??= { count: 0, waiting: [] };
const copies = realm[COPIES];
copies.count++;
for (const install of copies.waiting.splice(0)) install();

const nameOf = (prototype: object): unknown => Object.getOwnPropertyDescriptor(prototype, NAME)?.value;

/** Subclasses inherit this, and one with no name of its own is known only by its prototype. */
function hasInstance(this: Class, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const name = nameOf(this.prototype);
  for (let each = Object.getPrototypeOf(value); each; each = Object.getPrototypeOf(each)) {
    if (each === this.prototype || (name && nameOf(each) === name)) return true;
  }
  return false;
}

/** Both the copy that makes an instance and the one that is given it must have named its class. */
export function shareClasses(classes: Readonly<Record<string, Class>>): void {
  for (const [name, shared] of Object.entries(classes)) {
    if (nameOf(shared.prototype)) continue;
    Object.defineProperty(shared.prototype, NAME, { value: name });
    const install = () => Object.defineProperty(shared, Symbol.hasInstance, { value: hasInstance });
    if (copies.count > 1) install();
    else copies.waiting.push(install);
  }
}
