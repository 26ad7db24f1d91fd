import { expect, test } from 'vitest';
import { findAllMetalErrors, findMetalErrors } from '../support/metal.js';
import { nearbyVariants } from '../support/variants.js';

const shaderWith = (statement) => `
  alias Flag = bool;
  alias Flags = vec2<Flag>;
  struct Verdict { bits: u32, open: Flag }
  struct Case { verdict: Verdict }
  fn takes(flag: bool) -> bool { return flag; }
  fn main(a: bool, b: bool, n: u32) { var c = a; if a { loop { ${statement}; } } }`;

test.each([
  ['let v = Verdict(n, a & b)', 'a & b'],
  ['let v = Case(Verdict(n & 1u, (a | (n > 1u))))', '(a | (n > 1u))'],
  ['let v = Verdict(n, select(a & b, a, b))', 'select(a & b, a, b)'],
  ['c = takes(Verdict(n, a | b).open)', 'a | b'],
  ['let v = vec2(a, a & b)', 'a & b'],
  ['let v = Flags(a, a & b)', 'a & b'],
  ['let v = array(a | b, a)', 'a | b'],
  ['let v = array<bool, 2>(a | b, a)', 'a | b'],
])('"%s" is kept from Metal', (statement, culprit) => {
  expect(findMetalErrors(shaderWith(statement))).toEqual([culprit]);
});

test.each([
  'let open = a & b; let v = Verdict(n & 1u, open)',
  'let v = Verdict(select(n, 1u, a & b), !(a & b))',
  'let v = Verdict(n, a && b)',
  'let v = vec2<u32>(n & 1u, u32(a | b))',
  'c &= takes(a | b)',
])('"%s" is let through', (statement) => {
  expect(findMetalErrors(shaderWith(statement))).toEqual([]);
});

test('no shader near the defaults has a form that Metal refuses', async () => {
  const modules = await nearbyVariants(['shader-f16', 'subgroups', 'timestamp-query', 'indirect-first-instance']);
  expect(modules.length).toBeGreaterThan(100);
  expect(findAllMetalErrors(modules)).toEqual([]);
});
