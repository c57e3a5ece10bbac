import type { Bookshop } from './bookshop.js';

export interface NewBook {
  id: number;
  author_id: number;
  title: string;
  isbn: string | null;
  price: number;
  published: string;
  stock: number;
  in_print: boolean;
}

export interface Statement {
  readonly text: string;
  readonly values: readonly unknown[];
}

/** The author whose books `hooked` sees. */
export const TENANT = 1;

type Rows = PromiseLike<readonly unknown[]>;

/** One library on a connection of its own. Every call builds its query anew, as a request handler would. */
export interface Contender {
  readonly name: string;
  readonly build?: {
    lookup(id: number): Statement;
    list(ids: number[]): Statement;
    or(id: number, other: number): Statement;
    /** A lookup among the books of one author: by a hook where the library has them. */
    hooked(id: number): Statement;
    update(id: number, stock: number): Statement;
    deleteReview(id: number): Statement;
    /** From a callback: the book with this id, or one of the first two. */
    either(id: number): Statement;
    join(rating: number): Statement;
    insert(books: NewBook | NewBook[]): Statement;
  };
  readonly read: {
    point(id: number): Rows;
    join(authorId: number): Rows;
    scan(): Rows;
    /** An author, with books, with reviews. Left out where the library cannot do it in one statement. */
    nested?: ((authorId: number) => Rows) | undefined;
  };
  close(): Promise<unknown>;
}

export type OpenContender = (shop: Bookshop) => Contender | Promise<Contender>;
