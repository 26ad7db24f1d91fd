import { afterBrackets, afterElement, type Token } from './tokens.ts';

export type Conditions = Record<string, boolean | undefined>;

function holds(expression: Token[], conditions: Conditions): boolean {
  const text = expression.map((token) => token.text).join('');
  if (!/^!?\w+((&&|\|\|)!?\w+)*$/.test(text))
    throw new Error(`${expression[0]?.line}: a condition may hold only names, !, && and ||`);
  const isMet = (term: string): boolean => Boolean(conditions[term.replace('!', '')]) !== term.startsWith('!');
  return text.split('||').some((alternative) => alternative.split('&&').every(isMet));
}

/** Drops what `@if`, `@elif` and `@else` rule out, and those attributes themselves. */
export function applyConditions(tokens: Token[], conditions: Conditions): Token[] {
  const kept: Token[] = [];
  let taken = false;
  for (let at = 0; at < tokens.length; ) {
    const keyword = tokens[at].text === '@' ? tokens[at + 1]?.text : undefined;
    if (keyword !== 'if' && keyword !== 'elif' && keyword !== 'else') {
      kept.push(tokens[at++]);
      continue;
    }
    const start = keyword === 'else' ? at + 2 : afterBrackets(tokens, at + 2);
    const end = afterElement(tokens, start);
    if (keyword === 'if') taken = false;
    if (!taken && (keyword === 'else' || holds(tokens.slice(at + 3, start - 1), conditions))) {
      taken = true;
      kept.push(...applyConditions(tokens.slice(start, end), conditions));
    }
    at = end;
  }
  return kept;
}
