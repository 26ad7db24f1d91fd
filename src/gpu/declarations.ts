import {
  type AliasElem,
  type AttributeElem,
  type ConstElem,
  type ExpressionElem,
  type ImportStatement,
  parseSrcModule,
  type StructElem,
  throwOnParseError,
  type WeslAST,
} from 'wesl';
import { shaderSources } from './shaders.ts';

export type Conditions = Record<string, boolean>;
type Declaration = StructElem | AliasElem | ConstElem;

const OPERATORS: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
};

const parsed = new Map<string, WeslAST>();

function parse(shader: string): WeslAST {
  const debugFilePath = `shaders/${shader}.wesl`;
  const src = shaderSources[`./${shader}.wesl`];
  if (src === undefined) throw new Error(`there is no ${debugFilePath}`);
  let ast = parsed.get(shader);
  if (ast?.srcModule.src !== src) {
    ast = parseSrcModule({ modulePath: `package::${shader.replaceAll('/', '::')}`, debugFilePath, src });
    throwOnParseError(ast);
    parsed.set(shader, ast);
  }
  return ast;
}

/** The full path of what the statement imports under this name. */
function importedPath({ segments, finalSegment }: ImportStatement, name: string): string[] | undefined {
  const rest =
    finalSegment.kind === 'import-item'
      ? (finalSegment.as ?? finalSegment.name) === name && [finalSegment.name]
      : finalSegment.subtrees.map((subtree) => importedPath(subtree, name)).find(Boolean);
  return rest ? [...segments.map((segment) => segment.name), ...rest] : undefined;
}

const nameOf = (declaration: Declaration): string =>
  (declaration.kind === 'const' ? declaration.name.decl : declaration.name).ident.originalName;

/** The structs, aliases and constants that one shader file sees, under given conditions. */
export class ShaderScope {
  constructor(
    private readonly shader: string,
    private readonly conditions: Conditions,
  ) {}

  fail(problem: string): never {
    throw new Error(`shaders/${this.shader}.wesl: ${problem}`);
  }

  textOf({ start, end }: { start: number; end: number }): string {
    return parse(this.shader).srcModule.src.slice(start, end);
  }

  /** Follows imports. The scope is that of the file which holds the declaration. */
  find(name: string): { declaration: Declaration; scope: ShaderScope } | undefined {
    let path = name.includes('::') ? name.split('::') : undefined;
    const elements = parse(this.shader).moduleElem.decls;
    for (const [index, element] of elements.entries()) {
      if (element.kind === 'import') {
        const imported = importedPath(element.imports, name);
        if (imported && this.keeps(elements, index)) path = imported;
      } else if (element.kind === 'struct' || element.kind === 'alias' || element.kind === 'const') {
        if (nameOf(element) === name && this.keeps(elements, index)) return { declaration: element, scope: this };
      }
    }
    if (path?.[0] !== 'package') return undefined;
    return new ShaderScope(path.slice(1, -1).join('/'), this.conditions).find(path[path.length - 1]);
  }

  /** Whether `@if`, `@elif` and `@else` keep one of these siblings. Any other attribute on it is an error. */
  keeps(siblings: readonly object[], index: number): boolean {
    const attributesAt = (at: number): AttributeElem[] =>
      (siblings[at] as { attributes?: AttributeElem[] } | undefined)?.attributes ?? [];
    const branchAt = (at: number): { continues: boolean; holds: boolean } => {
      const branch = { continues: false, holds: true };
      for (const element of attributesAt(at)) {
        const { attribute } = element;
        if (attribute.kind === '@if' || attribute.kind === '@elif')
          branch.holds = this.holds(attribute.param.expression);
        else if (attribute.kind !== '@else') this.fail(`the host does not understand ${this.textOf(element)}`);
        branch.continues = attribute.kind !== '@if';
      }
      return branch;
    };
    for (let at = index; branchAt(at).continues; at--) if (branchAt(at - 1).holds) return false;
    return branchAt(index).holds;
  }

  constant(name: string): number {
    const found = this.find(name);
    if (found?.declaration.kind !== 'const' || !found.declaration.init) this.fail(`there is no constant ${name}`);
    return found.scope.evaluate(found.declaration.init);
  }

  /** Numbers, constants, and their sums and products. */
  evaluate(expression: ExpressionElem): number {
    let value = Number.NaN;
    if (expression.kind === 'literal')
      value = Number(expression.value.replace(/^0x/i.test(expression.value) ? /[iu]$/ : /[iufh]$/, ''));
    else if (expression.kind === 'ref') value = this.constant(expression.ident.originalName);
    else if (expression.kind === 'type' && !expression.templateParams)
      value = this.constant(expression.name.originalName);
    else if (expression.kind === 'parenthesized-expression') value = this.evaluate(expression.expression);
    else if (expression.kind === 'unary-expression' && expression.operator.value === '-')
      value = -this.evaluate(expression.expression);
    else if (expression.kind === 'binary-expression' && expression.operator.value in OPERATORS)
      value = OPERATORS[expression.operator.value](this.evaluate(expression.left), this.evaluate(expression.right));
    return Number.isNaN(value) ? this.fail(`the host cannot work out ${this.textOf(expression)}`) : value;
  }

  private holds(condition: ExpressionElem): boolean {
    switch (condition.kind) {
      case 'ref': {
        const name = condition.ident.originalName;
        return this.conditions[name] ?? this.fail(`no value was given for the condition ${name}`);
      }
      case 'literal':
        return condition.value === 'true';
      case 'parenthesized-expression':
        return this.holds(condition.expression);
      case 'unary-expression':
        if (condition.operator.value === '!') return !this.holds(condition.expression);
        break;
      case 'binary-expression': {
        const [left, right] = [this.holds(condition.left), this.holds(condition.right)];
        if (condition.operator.value === '&&') return left && right;
        if (condition.operator.value === '||') return left || right;
      }
    }
    return this.fail(`the host does not understand the condition ${this.textOf(condition)}`);
  }
}
