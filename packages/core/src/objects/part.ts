import { QueryBuildError, ValueError } from '../errors/errors.js';
import { isPlainObject } from '../values/json.js';
import { InputError, OwnIssue } from '../values/standard-schema.js';

/** A value inside a query object, which knows its place, so that every refusal can name it. */
export class Part {
  constructor(
    readonly value: unknown,
    private readonly parent?: Part,
    readonly key = '',
  ) {}

  private get path(): string[] {
    return this.parent ? [...this.parent.path, this.key.slice(0, 100)] : [];
  }

  get isGiven(): boolean {
    return this.value !== undefined;
  }

  /** `problem` is worded to follow the name of the place. */
  refuse(problem: string): never {
    throw new InputError('The query object', [new OwnIssue(problem, this.path)]);
  }

  /** Lays what a builder refuses at this place. */
  attempt<T>(step: () => T): T {
    try {
      return step();
    } catch (error) {
      if (error instanceof InputError || !(error instanceof QueryBuildError || error instanceof ValueError))
        throw error;
      return this.refuse(`is wrong: ${error.message.replace(/\.$/, '')}`);
    }
  }

  text(wanted: string): string {
    return typeof this.value === 'string' ? this.value : this.refuse(`takes ${wanted}, as a string`);
  }

  /** The first of `words` is the default. */
  word<Word>(words: readonly Word[]): Word {
    const word = (this.isGiven ? this.value : words[0]) as Word;
    return words.includes(word) ? word : this.refuse(`takes one of: ${words.join(', ')}`);
  }

  count(max: number): number {
    const { value } = this;
    if (Number.isSafeInteger(value) && (value as number) >= 0 && (value as number) <= max) return value as number;
    return this.refuse(`takes a whole number from 0 ${max === Infinity ? 'up' : `to ${max}`}`);
  }

  items(wanted: string): Part[] {
    if (!Array.isArray(this.value)) this.refuse(`takes an array of ${wanted}`);
    return this.value.map((item, i) => new Part(item, this, String(i)));
  }

  /** The items of a list that may be left out. */
  optionalItems(wanted: string): Part[] {
    return this.isGiven ? this.items(wanted) : [];
  }

  entries(wanted: string): Part[] {
    if (!isPlainObject(this.value)) this.refuse(`takes an object of ${wanted}`);
    return Object.entries(this.value).map(([key, item]) => new Part(item, this, key));
  }

  /** An object that has no keys but these. */
  fields<Key extends string>(keys: readonly Key[]): Record<Key, Part> {
    const given = this.entries(keys.join(', '));
    given.find(({ key }) => !keys.includes(key as Key))?.refuse(`is an unknown key. Choose from: ${keys.join(', ')}`);
    const partOf = (key: Key) => given.find((part) => part.key === key) ?? new Part(undefined, this, key);
    return Object.fromEntries(keys.map((key) => [key, partOf(key)])) as Record<Key, Part>;
  }
}
