/** The clauses of an object, each as calls of a builder's methods. */

import type { Expression } from '../model/expression.js';
import { splitAlias } from '../model/resolve.js';
import { isPlainObject } from '../values/json.js';
import { revived } from './json-values.js';
import { type CheckedTerm, checkedName, type Expressions, expressionOf, NameChecker } from './names.js';
import type { Part } from './part.js';
import type { Reading } from './reading.js';

type Method<Name extends string, B> = Record<Name, (...args: unknown[]) => B>;

const joinMethods = { inner: 'join', left: 'leftJoin', right: 'rightJoin', full: 'fullJoin' } as const;
type JoinKind = keyof typeof joinMethods;

export class Clauses {
  readonly names: NameChecker;
  private readonly outputs = new Map<string, CheckedTerm>();

  constructor(
    private readonly reading: Reading,
    from: Part,
  ) {
    this.names = new NameChecker(reading.whole, reading.visible, reading.limits, from);
  }

  /** After WHERE, a term may be an aggregate, and the names of outputs come before those of columns. */
  private term(part: Part, text: string, seesGroups: boolean): CheckedTerm {
    this.names.spendTerm(part);
    const output = seesGroups && this.outputs.get(text);
    if (output) return { reference: text, type: output.type };
    const term = this.names.term(part, text);
    if (term.aggregate?.ofGroup && !seesGroups) part.refuse('is an aggregate, which cannot stand here. Use having');
    return term;
  }

  private comparison(e: Expressions, part: Part, seesGroups: boolean): Expression {
    const { key, value } = part;
    // A column whose name ends like an operator is that column.
    const word = this.names.isColumn(key) ? undefined : this.reading.operators.find((each) => key.endsWith(` ${each}`));
    const term = this.term(part, word ? key.slice(0, -word.length - 1) : key, seesGroups);
    let operator = word ?? '=';
    if (value === null) operator = operator === '=' ? 'is' : /^(!=|<>)$/.test(operator) ? 'is not' : operator;
    const revive = (each: Part) => revived(each, this.reading.whole.codecs, term.type);
    const right = /(in|between)$/.test(operator) ? part.items('values').map(revive) : revive(part);
    // A to-many path has no expression, and is compared by its reference.
    return e.cmp(term.aggregate ? expressionOf(e, term) : term.reference, operator, right);
  }

  private filter(e: Expressions, filter: Part, seesGroups: boolean): Expression {
    const inner = (part: Part) => this.filter(e, part, seesGroups);
    const tests = filter.entries('conditions').map((part) => {
      if (part.key === 'and' || part.key === 'or') return e[part.key](part.items('filters').map(inner));
      return part.key === 'not' ? e.not(inner(part)) : part.attempt(() => this.comparison(e, part, seesGroups));
    });
    return e.and(tests);
  }

  where<B extends Method<'where', B>>(builder: B, part: Part): B {
    return part.isGiven ? builder.where((e: Expressions) => this.filter(e, part, false)) : builder;
  }

  having<B extends Method<'having', B>>(builder: B, part: Part): B {
    return part.isGiven ? builder.having((e: Expressions) => this.filter(e, part, true)) : builder;
  }

  /** Each pair ties the new table to an earlier one, so that no join is a cross join. */
  private joinedOn(table: Part, on: Part, where: Part): unknown[] {
    const [source, text] = this.names.joinTable(table);
    const wanted = "equal columns, such as { 'a.id': 'b.author_id' }";
    const pairs = on.entries(wanted).map((part) => {
      this.names.spendTerm(part);
      const sides = [part.key, part.text('a column')].map((side) => this.names.column(part, side));
      const own = sides.filter(({ reach }) => reach.start.source === source);
      if (own.length !== 1 || sides.some(({ reach }) => reach.hops.length > 0))
        part.refuse('takes a column of the joined table and one of an earlier table, with no path');
      return sides.map(({ reference }) => reference) as [string, string];
    });
    const [first = on.refuse(`takes at least one pair of ${wanted}`)] = pairs;
    if (pairs.length === 1 && !where.isGiven) return [text, ...first];
    const condition = (e: Expressions) =>
      e.and([
        ...pairs.map(([left, right]) => e.cmp(left, '=', e.ref(right))),
        ...(where.isGiven ? [this.filter(e, where, false)] : []),
      ]);
    return [text, condition];
  }

  /** `kinds` are those that the builder has methods for. */
  joins<B>(builder: B, joins: Part, kinds: readonly JoinKind[]): B {
    const join = (to: B, kind: JoinKind, args: unknown[]) =>
      (to as Method<(typeof joinMethods)[JoinKind], B>)[joinMethods[kind]](...args);
    return joins.optionalItems('joins').reduce((joined, part) => {
      if (isPlainObject(part.value) && Object.hasOwn(part.value, 'relation')) {
        const { relation, kind } = part.fields(['relation', 'kind']);
        return part.attempt(() => join(joined, kind.word(['inner', 'left']), [this.names.joinRelation(relation)]));
      }
      const { table, on, where, kind } = part.fields(['table', 'on', 'where', 'kind', 'relation']);
      return part.attempt(() => join(joined, kind.word(kinds), this.joinedOn(table, on, where)));
    }, builder);
  }

  private selected(part: Part): [name: string, term: CheckedTerm][] {
    const { names } = this;
    const text = part.text('a column, a path or an aggregate');
    const isColumn = names.isColumn(text);
    const [thing, alias] = isColumn ? [text] : splitAlias(text);
    names.spendTerm(part);
    const terms =
      isColumn || alias !== undefined || !/(^|\.)\*$/.test(text)
        ? [names.term(part, thing)]
        : names.everyColumn(part, text === '*' ? undefined : text.slice(0, -2));
    const named = alias === undefined ? alias : checkedName(part, alias);
    return terms.map((term) => [named ?? term.name ?? part.refuse('needs a name. Add " as name"'), term]);
  }

  select<B extends Method<'select', B>>(builder: B, select: Part): B {
    const { visible, whole } = this.reading;
    if (!select.isGiven && visible === whole) return builder;
    const items = select.isGiven ? select.items('names') : [select];
    if (items.length === 0) select.refuse('takes at least one name. Leave it out to select every column');
    return builder.select((e: Expressions) => {
      const fields: [string, Expression][] = [];
      for (const part of items) {
        part.attempt(() => {
          const all = () => this.names.everyColumn(part).map((term) => [term.name as string, term] as const);
          for (const [name, term] of select.isGiven ? this.selected(part) : all()) {
            if (this.outputs.has(name))
              part.refuse(`is a second output called ${name}. Give it another name with "as"`);
            this.outputs.set(name, term);
            fields.push([name, expressionOf(e, term)]);
          }
        });
      }
      return Object.fromEntries(fields);
    });
  }

  private key(part: Part, seesGroups: boolean): unknown {
    const term = this.term(part, part.text('a column or the name of an output'), seesGroups);
    return term.aggregate ? (e: Expressions) => expressionOf(e, term) : term.reference;
  }

  groupBy<B extends Method<'groupBy', B>>(builder: B, keys: Part): B {
    const step = (grouped: B, part: Part) => part.attempt(() => grouped.groupBy(this.key(part, true)));
    return keys.optionalItems('names').reduce(step, builder);
  }

  orderBy<B extends Method<'orderBy', B>>(builder: B, keys: Part, seesGroups: boolean): B {
    return keys.optionalItems('names, or of { by, direction, nulls }').reduce((sorted, part) => {
      if (typeof part.value === 'string') return part.attempt(() => sorted.orderBy(this.key(part, seesGroups)));
      const { by, direction, nulls } = part.fields(['by', 'direction', 'nulls']);
      const how = [
        direction.word(['asc', 'desc']),
        ...(nulls.isGiven ? [nulls.word(['nulls first', 'nulls last'])] : []),
      ];
      return by.attempt(() => sorted.orderBy(this.key(by, seesGroups), ...how));
    }, builder);
  }

  limit<B extends Method<'limit', B>>(builder: B, part: Part): B {
    return part.isGiven ? builder.limit(part.count(this.reading.limits.rows)) : builder;
  }
}
