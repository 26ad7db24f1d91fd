import { readFile } from 'node:fs/promises';
import type { Plugin } from 'vite';
import {
  afterAttributes,
  afterBrackets,
  afterElement,
  isName,
  type Token,
  tokenize,
} from '../../src/gpu/wesl/tokens.ts';

const SHORT_NAMES = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ'];
/** Two of these side by side would become another operator. */
const JOINING = /^[-+*/<>=!&|:]/;

/** The words of a function that are neither members nor part of an attribute. */
function plainNames(tokens: Token[]): { token: Token; isDeclared: boolean; isCalled: boolean }[] {
  const names = [];
  for (let at = 0; at < tokens.length; at++) {
    const [before, after] = [tokens[at - 1]?.text, tokens[at + 1]?.text];
    if (before === '@' && after === '(') at = afterBrackets(tokens, at + 1) - 1;
    else if (isName(tokens[at]) && before !== '.' && before !== '@')
      names.push({
        token: tokens[at],
        isDeclared: after === ':' || ['let', 'var'].includes(before),
        isCalled: after === '(',
      });
  }
  return names;
}

/** Every function then starts with the same few letters, which compresses well. */
function shortenLocals(tokens: Token[]): void {
  const elements: Token[][] = [];
  for (let start = 0; start < tokens.length; start += elements[elements.length - 1].length)
    elements.push(tokens.slice(start, afterElement(tokens, start)));
  const keywordOf = (element: Token[]): string => element[afterAttributes(element, 0)]?.text;
  const outside = new Set(
    elements
      .filter((element) => !['fn', 'struct'].includes(keywordOf(element)))
      .flatMap((element) => element.map(({ text }) => text)),
  );
  for (const names of elements.filter((element) => keywordOf(element) === 'fn').map(plainNames)) {
    const wordsWhere = (test: (name: (typeof names)[number]) => boolean): string[] =>
      names.filter(test).map(({ token }) => token.text);
    const called = wordsWhere(({ isCalled }) => isCalled);
    const locals = [...new Set(wordsWhere(({ isDeclared }) => isDeclared))].filter(
      (word) => !outside.has(word) && !called.includes(word),
    );
    const kept = wordsWhere(({ token }) => !locals.includes(token.text));
    const free = SHORT_NAMES.filter((name) => !kept.includes(name));
    if (locals.length <= free.length)
      for (const { token } of names) token.text = free[locals.indexOf(token.text)] ?? token.text;
  }
}

/** Every line stays, so an error still names the right one. */
export function minifyShader(source: string): string {
  const tokens = tokenize(source);
  shortenLocals(tokens);
  return tokens
    .map(({ text, space, line }, index) => {
      const last = tokens[index - 1] ?? { text: '', line: 1 };
      const wouldJoin = [/^\w/, JOINING].some((kind) => kind.test(text) && kind.test(last.text));
      return `${line > last.line ? '\n'.repeat(line - last.line) : space && wouldJoin ? ' ' : ''}${text}`;
    })
    .join('');
}

export function minifiedShaders(): Plugin {
  return {
    name: 'manylight:shaders',
    enforce: 'pre',
    apply: 'build',
    async load(id) {
      if (!id.endsWith('.wesl?raw')) return undefined;
      return `export default ${JSON.stringify(minifyShader(await readFile(id.slice(0, -'?raw'.length), 'utf8')))};`;
    },
  };
}
