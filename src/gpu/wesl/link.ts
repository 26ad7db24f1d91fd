// Links the part of WESL that the shaders use: imports by name, and conditions. The wesl package would take a
// quarter of the library's download, so it serves as this linker's oracle in the tests instead.

import { applyConditions, type Conditions } from './conditions.ts';
import { type Declaration, type Module, outerNames, parseModule } from './module.ts';
import type { Token } from './tokens.ts';

export interface LinkedLine {
  text: string;
  /** Its file and line. */
  origin: string;
}

const placeOf = (path: string, line: number | string): string => `shaders/${path}.wesl:${line}`;

interface Gathered {
  /** The root's declarations, and all that they use. */
  reached: Set<Declaration>;
  meanings: Map<Token, Declaration>;
  /** The names that no module declares. */
  builtIns: Set<string>;
}

function gather(root: string, tokensOf: (path: string) => Token[] | undefined, conditions: Conditions): Gathered {
  const modules = new Map<string, Module>();
  const moduleAt = (path: string): Module => {
    try {
      if (!modules.has(path)) modules.set(path, parseModule(path, applyConditions(tokensOf(path) ?? [], conditions)));
      return modules.get(path) as Module;
    } catch (error) {
      throw new Error(placeOf(path, (error as Error).message));
    }
  };
  const reached = new Set(moduleAt(root).declarations.values());
  if (reached.size === 0) throw new Error(`there is no shaders/${root}.wesl`);
  const meanings = new Map<Token, Declaration>();
  const builtIns = new Set<string>();
  for (const declaration of reached) {
    const { declarations, imports } = moduleAt(declaration.path);
    meanings.set(declaration.name, declaration);
    for (const token of outerNames(declaration)) {
      const from = imports.get(token.text);
      const meant = declarations.get(token.text) ?? (from && moduleAt(from.path).declarations.get(token.text));
      if (from && !meant)
        throw new Error(`${placeOf(declaration.path, from.line)}: ${from.path} declares no "${token.text}"`);
      if (meant) {
        meanings.set(token, meant);
        reached.add(meant);
      } else {
        builtIns.add(token.text);
      }
    }
  }
  return { reached, meanings, builtIns };
}

/** A name that is already taken gets a number. */
export function link(
  root: string,
  tokensOf: (path: string) => Token[] | undefined,
  conditions: Conditions,
): LinkedLine[] {
  const { reached, meanings, builtIns: taken } = gather(root, tokensOf, conditions);
  const names = new Map<Declaration | undefined, string>();
  for (const declaration of reached) {
    let name = declaration.name.text;
    for (let number = 0; taken.has(name); number++) name = `${declaration.name.text}${number}`;
    taken.add(name);
    names.set(declaration, name);
  }

  const lines: LinkedLine[] = [];
  for (const { path, tokens } of reached) {
    for (const [index, token] of tokens.entries()) {
      if (token.line !== tokens[index - 1]?.line) lines.push({ text: '', origin: placeOf(path, token.line) });
      lines[lines.length - 1].text += token.space + (names.get(meanings.get(token)) ?? token.text);
    }
  }
  return lines;
}
