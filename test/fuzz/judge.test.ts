import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { agree } from './judge/agreement.js';
import { Compiler } from './judge/compiler.js';
import { misfit, type Shape, vaguePart } from './judge/shapes.js';

describe('the judge of types', () => {
  const compiler = new Compiler();
  afterAll(() => compiler.close());
  const schema = readFileSync(new URL('../../examples/bookshop/db/schema.ts', import.meta.url), 'utf8');
  const queries = [
    `db.from('orders').select('status', 'placed_at', 'customer.referred_by as by').include('order_items as items', (i) => i.select('book.details'))`,
    `db.from('orders').select('stat')`,
    `({ all: async () => [{ n: [JSON.parse('1')] }] })`,
  ];
  const [orders, typo, loose] =
    compiler.check([{ schema, questions: queries.map((code) => ({ code, ending: '.all()' })) }])[0] ?? [];
  const shapeOf = (verdict: typeof orders) => (verdict as { rows: Shape }).rows;
  const row = { status: 'paid', placed_at: new Date(0), by: null, items: [{ details: { a: [1, null] } }] };

  it('gives each error to its own query', () => {
    expect(typo).toEqual({ error: expect.stringContaining('stat') });
    expect(misfit([row], shapeOf(orders))).toBeUndefined();
  });

  it.each([
    [{ status: 'lost' }, 'rows[].status is string'],
    [{ status: null }, 'rows[].status is null'],
    [{ placed_at: '1970-01-01' }, 'rows[].placed_at is string, typed Date'],
    [{ placed_at: new Date(Number.NaN) }, 'an invalid Date'],
    [{ by: '1' }, 'rows[].by is string'],
    [{ by: undefined }, 'rows[].by is undefined'],
    [{ more: 1 }, 'rows[].more is not in the type'],
    [{ items: null }, 'rows[].items is null'],
    [{ items: [{ details: { a: 1n } }] }, 'rows[].items[].details'],
  ])('finds the misfit in %o', (change, message) => {
    expect(misfit([{ ...row, ...change }], shapeOf(orders))).toContain(message);
  });

  it('finds an any at any depth', () => {
    expect(vaguePart(shapeOf(loose))).toBe('any');
    expect(vaguePart(shapeOf(orders))).toBeUndefined();
  });
});

describe('the judge of agreement', () => {
  const exact = { sorted: new Set<string>(), hasRoughValues: false };
  const [a, b] = [{ n: 1 }, { n: 2 }];

  it('counts repeated rows', () => {
    expect(agree([a, a, b], [b, a, a], exact)).toBe(true);
    expect(agree([a, a, b], [a, b, b], exact)).toBe(false);
  });

  it('minds the order of what is sorted, and of JSON', () => {
    expect(agree([a, b], [b, a], { ...exact, sorted: new Set(['']) })).toBe(false);
    expect(agree([{ i1: [a, b] }], [{ i1: [b, a] }], exact)).toBe(true);
    expect(agree([{ i1: [a, b] }], [{ i1: [b, a] }], { ...exact, sorted: new Set(['i1']) })).toBe(false);
    expect(agree([{ json: [1, 2] }], [{ json: [2, 1] }], exact)).toBe(false);
  });

  it('takes numbers by value, and rounds only where the query does', () => {
    expect(agree([{ n: '2.50' }], [{ n: 2.5 }], exact)).toBe(true);
    expect(agree([{ n: '9007199254740993' }], [{ n: '9007199254740992' }], exact)).toBe(false);
    expect(agree([{ n: 0 }], [{ n: null }], exact)).toBe(false);
    expect(agree([{ n: '0.3333' }], [{ n: 1 / 3 }], exact)).toBe(false);
    expect(agree([{ n: '0.3333' }], [{ n: 1 / 3 }], { ...exact, hasRoughValues: true })).toBe(true);
  });
});
