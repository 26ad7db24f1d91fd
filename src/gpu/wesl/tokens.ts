export interface Token {
  text: string;
  /** The white space before it, on its line. */
  space: string;
  line: number;
}

export const isName = (token: Token | undefined): boolean => /^[a-z_]/i.test(token?.text ?? '');

export function tokenize(source: string): Token[] {
  return source.split('\n').flatMap((text, index) =>
    [...text.replace(/\/\/.*/, '').matchAll(/(\s*)(\w+|::|\S)/g)].map(([, space, word]) => ({
      text: word,
      space,
      line: index + 1,
    })),
  );
}

const DEPTH_STEPS = new Map(Object.entries({ '(': 1, '[': 1, '{': 1, ')': -1, ']': -1, '}': -1 }));

/** The index after the bracket that closes the one at `open`. */
export function afterBrackets(tokens: Token[], open: number): number {
  let [at, depth] = [open, 0];
  do depth += DEPTH_STEPS.get(tokens[at++].text) ?? 0;
  while (depth > 0 && at < tokens.length);
  if (depth > 0) throw new Error(`${tokens[open].line}: this "${tokens[open].text}" is never closed`);
  return at;
}

export function afterAttributes(tokens: Token[], start: number): number {
  let at = start;
  while (tokens[at]?.text === '@') at = tokens[at + 2]?.text === '(' ? afterBrackets(tokens, at + 2) : at + 2;
  return at;
}

/** The index after the declaration, statement, member or parameter that begins at `start`. */
export function afterElement(tokens: Token[], start: number): number {
  let at = afterAttributes(tokens, start);
  const [isInList, isImport] = [tokens[at + 1]?.text === ':', tokens[at]?.text === 'import'];
  for (let angles = 0; at < tokens.length; ) {
    const { text } = tokens[at];
    if (DEPTH_STEPS.get(text) === -1) return Math.max(at, start + 1);
    at = DEPTH_STEPS.has(text) ? afterBrackets(tokens, at) : at + 1;
    angles += Number(text === '<') - Number(text === '>');
    const endsBlock = text === '{' && !isImport && tokens[at]?.text !== 'else';
    if (text === ';' || endsBlock || (isInList && text === ',' && angles === 0)) break;
  }
  return at;
}
