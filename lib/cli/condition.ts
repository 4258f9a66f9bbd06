// Checks the expression of `watch --when`, which the agent runs inside the program.
import { parse, type AnyNode } from 'acorn';
import { walk } from '../inspect/walk.js';
import { CglibError } from '../support/error.js';
import { variablesIn } from '../weaver/rewrite/parameters.js';
import { CONDITION_VARIABLES } from './protocol.js';

export function checkCondition(expression: string): string {
  const root = parseExpression(expression);
  const known = new Set(CONDITION_VARIABLES);
  walk(root, (node) => {
    const declared = 'params' in node ? node.params : node.type === 'VariableDeclarator' ? [node.id] : [];
    for (const name of declared.flatMap(variablesIn)) known.add(name);
    // Most often `=` was typed for `===`. It would change the program's own values.
    if (node.type === 'AssignmentExpression') throw wrong(expression, 'It must not assign. To compare, use ===');
    return true;
  });
  const unknown = variablesIn(root).find((name) => !known.has(name) && !(name in globalThis));
  if (unknown !== undefined) throw wrong(expression, `There is no variable ${unknown}`);
  return expression;
}

function parseExpression(expression: string): AnyNode {
  let statements: AnyNode[];
  try {
    statements = parse(expression, { ecmaVersion: 'latest' }).body;
    parse(`"use strict";(${expression}\n)`, { ecmaVersion: 'latest' });
  } catch (error) {
    throw wrong(expression, (error as Error).message.replace(/ \(\d+:\d+\)$/, ''));
  }
  return statements[0];
}

function wrong(expression: string, reason: string): CglibError {
  return new CglibError(
    'INVALID_ARGUMENT',
    `--when takes an expression over args, value, error and ms, not ${JSON.stringify(expression)}. ${reason}.`,
  );
}
