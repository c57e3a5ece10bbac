/** Cuts a failing query down while the engines still show its fault. The compiler is too slow to ask at each step. */

import ts from 'typescript';
import type { Generated } from './grammar/queries.js';
import type { Installation } from './judge/installation.js';
import type { Fault } from './judge/outcome.js';
import { tryQuery } from './judge/trial.js';

/** With one of these, rows depend on the order, and dropping a key could make engines differ by right. */
const NEEDS_ORDER = /\.(limit|offset|rows|rowNumber|ntile|lag|lead|firstValue|lastValue)\(/;

/** The code with one call, argument, element or property less, shortest first. */
function reductions(code: string, keepsOrder: boolean): string[] {
  const file = ts.createSourceFile('query.ts', code, ts.ScriptTarget.Latest, true);
  const found = new Set<string>();
  const put = (start: number, end: number, text: string) => found.add(code.slice(0, start) + text + code.slice(end));
  const replace = (node: ts.Node, by: ts.Node) => put(node.getStart(), node.end, by.getText());
  const dropEach = (list: ts.NodeArray<ts.Node>) => {
    for (const item of list.length > 1 ? list : []) {
      const others = list.filter((other) => other !== item).map((other) => other.getText());
      put(list.pos, list.end, others.join(', '));
    }
  };
  (function visit(node: ts.Node) {
    if (ts.isArrayLiteralExpression(node)) dropEach(node.elements);
    if (ts.isObjectLiteralExpression(node) && !node.getText().includes('orderBy:')) dropEach(node.properties);
    if (ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression)) {
      const { expression: receiver, name } = node.expression;
      if (name.text !== 'orderBy' || !keepsOrder) replace(node, receiver);
      if (!['orderBy', 'stringAgg', 'Date'].includes(name.text)) dropEach(node.arguments);
      for (const argument of node.arguments) {
        replace(node, argument);
        if (ts.isStringLiteral(argument))
          put(node.getStart(), node.end, `${receiver.getText()}.ref(${argument.getText()})`);
      }
      if (name.text === 'from' && receiver.getText() === 'db') {
        for (let chain: ts.Node = node; ts.isCallExpression(chain); chain = chain.parent.parent ?? file)
          if (!ts.isPropertyAccessExpression(chain.parent) || chain.parent.name.text === 'as') replace(file, chain);
      }
    }
    ts.forEachChild(node, visit);
  })(file);
  return [...found].filter((each) => each.length < code.length && ends(each)).sort((a, b) => a.length - b.length);
}

/** A recursive query that loses its count of steps never ends. */
function ends(code: string): boolean {
  const count = (part: RegExp) => code.match(part)?.length ?? 0;
  const parts = [/\.where\('r\.step', '<', 2\)\.select\(/g, /step: e\d+\.add\('r\.step', 1\)/g];
  return parts.every((part) => count(part) === count(/\.withRecursive\(/g));
}

const gist = ({ kind, detail }: Fault) =>
  kind === 'disagreement' ? kind : kind + detail.replace(/'.*|".*|: \[.*| \(It is right.*|\d+/gs, '');

export async function shrink(installations: readonly Installation[], query: Generated, fault: Fault): Promise<Fault> {
  if (query.effects || !['rejected', 'crash', 'endings', 'disagreement', 'cache'].includes(fault.kind)) return fault;
  const isDisagreement = fault.kind === 'disagreement';
  const involved = installations.filter(({ engine }) => isDisagreement || engine.name === fault.engine);
  let smallest = { ...fault, code: query.code };
  for (let shrunk = true; shrunk; ) {
    shrunk = false;
    for (const code of reductions(smallest.code, fault.kind !== 'rejected' && NEEDS_ORDER.test(smallest.code))) {
      const { faults } = await tryQuery(involved, {
        ...query,
        code,
        sorted: new Set(),
        leading: [],
        filters: [],
        prepared: undefined,
      });
      const again = faults.find((each) => each.engine === fault.engine && gist(each) === gist(fault));
      if (!again) continue;
      [smallest, shrunk] = [{ ...again, code }, true];
      break;
    }
  }
  return smallest;
}
