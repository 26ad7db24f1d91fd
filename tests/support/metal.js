// Metal is C++, where `a & b` on two bools is an int, and braces refuse to narrow an int to a bool. Firefox and
// Safari write constructors with braces and add no cast. A `let`, a parameter and `&=` all convert, so those are safe.

import { parseSrcModule } from 'wesl';

const BITWISE = ['&', '|', '^'];
const INFERS_ITS_TYPE = /^(vec[234]|array)$/;

const nameOf = (node) => (node.kind === 'type' ? node.name : node.ident)?.originalName;

/** Whether C++ would make an int of it, if it is a bool. `select` becomes `?:`, which keeps an int. */
function isPromoted(node) {
  if (node.kind === 'parenthesized-expression') return isPromoted(node.expression);
  if (node.kind === 'binary-expression') return BITWISE.includes(node.operator.value);
  const isSelect = node.kind === 'call-expression' && nameOf(node.function) === 'select';
  return isSelect && node.arguments.slice(0, 2).some(isPromoted);
}

/** These lead out of the tree, or back up it. */
const LINKS = new Set(['ident', 'srcModule', 'typeScope']);

function collectCalls(node, calls = []) {
  if (node.kind === 'call-expression') calls.push(node);
  if (node.kind === 'type') return calls;
  for (const key in node) {
    if (typeof node[key] === 'object' && node[key] && !LINKS.has(key)) collectCalls(node[key], calls);
  }
  return calls;
}

/**
 * The text of each constructor's argument that Metal may refuse. It goes by the constructor's type, so one that
 * leaves its type to be inferred, as `vec2(...)` does, may hold no such operator even on integers.
 */
export function findMetalErrors(code) {
  const { moduleElem, diagnostics } = parseSrcModule({ modulePath: 'package::main', debugFilePath: 'main', src: code });
  if (diagnostics?.length > 0) throw new Error(`the shader does not parse: ${diagnostics[0].message}`);
  const types = moduleElem.decls.filter(({ kind }) => kind === 'struct' || kind === 'alias');
  const declared = new Map(types.map((declaration) => [nameOf(declaration.name), declaration]));

  function isBool(type) {
    const declaration = declared.get(nameOf(type));
    return declaration?.kind === 'alias' ? isBool(declaration.typeRef) : nameOf(type) === 'bool';
  }

  function mayTakeBool(type, parameters, index) {
    const declaration = declared.get(nameOf(type));
    if (declaration?.kind === 'struct') return isBool(declaration.members[index].typeRef);
    if (declaration) return mayTakeBool(declaration.typeRef, declaration.typeRef.templateParams, index);
    return INFERS_ITS_TYPE.test(nameOf(type)) && (!parameters?.length || isBool(parameters[0]));
  }

  return collectCalls(moduleElem).flatMap(({ function: type, templateArgs, arguments: values }) =>
    values
      .filter((value, index) => isPromoted(value) && mayTakeBool(type, templateArgs ?? type.templateParams, index))
      .map(({ start, end }) => code.slice(start, end)),
  );
}

/** One line for each different one in the shader modules. */
export function findAllMetalErrors(modules) {
  const describe = ({ label, code }) =>
    findMetalErrors(code).map((text) => `${label}: move "${text}" out of its constructor, into a let`);
  return [...new Set(modules.flatMap(describe))];
}
