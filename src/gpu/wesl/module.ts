import { afterAttributes, afterBrackets, afterElement, isName, type Token } from './tokens.ts';

export interface Declaration {
  path: string;
  tokens: Token[];
  name: Token;
}

export interface Module {
  declarations: Map<string, Declaration>;
  /** For each name, the module that it comes from. */
  imports: Map<string, { path: string; line: number }>;
}

const DECLARING = ['fn', 'struct', 'alias', 'const', 'let', 'var'];
/** Their arguments are WGSL's own words. */
const CLOSED_ATTRIBUTES = ['builtin', 'interpolate'];

/** The index of the name that the keyword at `keyword` declares. */
function nameAfter(tokens: Token[], keyword: number): number {
  if (tokens[keyword + 1]?.text !== '<') return keyword + 1;
  return tokens.findIndex(({ text }, at) => at > keyword && text === '>') + 1;
}

/** `tokens` must have had their conditions applied. */
export function parseModule(path: string, tokens: Token[]): Module {
  const module: Module = { declarations: new Map(), imports: new Map() };
  for (let start = 0, end = 0; start < tokens.length; start = end) {
    end = afterElement(tokens, start);
    const element = tokens.slice(start, end);
    const keyword = afterAttributes(element, 0);
    const { text, line } = element[keyword] ?? element[0];
    if (text === 'import') {
      const last = element.findLastIndex((token) => token.text === '::');
      const steps = element
        .slice(1, last)
        .filter(isName)
        .map((token) => token.text);
      const from = steps.slice(steps[0] === 'package' ? 1 : 0).join('/');
      for (const name of element.slice(last).filter(isName)) module.imports.set(name.text, { path: from, line });
      continue;
    }
    const name = element[nameAfter(element, keyword)];
    if (!DECLARING.includes(text) || !isName(name)) throw new Error(`${line}: "${text}" starts no declaration`);
    if (module.declarations.has(name.text)) throw new Error(`${line}: "${name.text}" is declared twice`);
    module.declarations.set(name.text, { path, tokens: element, name });
  }
  return module;
}

/** The words of a declaration that name something outside it: not members, parameters or local variables. */
export function outerNames({ tokens, name }: Declaration): Token[] {
  const outer: Token[] = [];
  const scopes = [new Set<string>()];
  // A variable is not yet in scope in its own initialiser.
  let declaring: Token | undefined;
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    const [before, after] = [tokens[at - 1]?.text, tokens[at + 1]?.text];
    if (token.text === '{') scopes.push(new Set());
    if (token.text === '}') scopes.pop();
    if (token.text === ';' && declaring) scopes.at(-1)?.add(declaring.text);
    if (token.text === ';') declaring = undefined;
    if (DECLARING.includes(token.text) && scopes.length > 1) declaring = tokens[nameAfter(tokens, at)];
    if (before === '@' && CLOSED_ATTRIBUTES.includes(token.text)) at = afterBrackets(tokens, at + 1) - 1;
    if (!isName(token) || token === name || token === declaring || before === '.' || before === '@') continue;
    // Before a colon stands a parameter or, within a struct's braces, a member.
    if (after === ':' && scopes.length === 1) scopes[0].add(token.text);
    if (after !== ':' && !scopes.some((scope) => scope.has(token.text))) outer.push(token);
  }
  return outer;
}
