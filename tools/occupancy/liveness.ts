interface Instruction {
  text: string;
  reads: number[];
  writes: number[];
  /** The label that it may jump to. */
  target?: string;
  fallsThrough: boolean;
}

/** Their first operand is not a vector register that they write. */
const WRITES_NOTHING = /^(s_|v_cmp|v_read|ds_write|ds_store|\w+_store)/;
/** They read their destination too, or change only part of it. */
const KEEPS_DESTINATION = /^v_(pk_)?(fmac|mac|dot\w+c|writelane|fma_mix(lo|hi))|^\w+_atomic|d16|dst_sel|_dpp/;

function registersIn(operand: string): number[] {
  return [...operand.matchAll(/\bv(?:(\d+)|\[(\d+):(\d+)\])/g)].flatMap(([, only, first = only, last = only]) =>
    Array.from({ length: Number(last) - Number(first) + 1 }, (_, i) => Number(first) + i),
  );
}

function decode(text: string): Instruction {
  const [, opcode, first, rest] = /^(\S+)\s*([^,]*)(.*)$/.exec(text) ?? ['', text, '', ''];
  const returnsNothing =
    (/^ds_/.test(opcode) && !/read|load|rtn|permute|swizzle/.test(opcode)) ||
    (/_atomic/.test(opcode) && !/glc/.test(rest));
  const writes = WRITES_NOTHING.test(opcode) || returnsNothing ? [] : registersIn(first);
  const readsFirst = writes.length === 0 || KEEPS_DESTINATION.test(text);
  return {
    text,
    writes,
    reads: registersIn(readsFirst ? first + rest : rest),
    target: /^s_c?branch/.test(opcode) ? first.trim() : undefined,
    fallsThrough: opcode !== 's_branch' && opcode !== 's_endpgm',
  };
}

/**
 * For each instruction, the vector registers in use at it: those read later, and those it writes.
 * A write counts as complete, though lanes that are switched off keep their old value.
 */
export function liveRegisters(isa: string): { text: string; live?: number }[] {
  const lines = isa
    .split('\n')
    .map((line) => line.replace(/;.*/, '').trim())
    .filter(Boolean);
  const code = lines.map((line) => (line.endsWith(':') ? { ...decode('s_nop'), text: line } : decode(line)));
  const labels = new Map(lines.map((line, index) => [line.slice(0, -1), index]));
  const liveIn = code.map(() => new Set<number>());

  for (let changed = true; changed; ) {
    changed = false;
    for (let i = code.length - 1; i >= 0; i--) {
      const { reads, writes, target, fallsThrough } = code[i];
      const successors = [fallsThrough ? liveIn[i + 1] : undefined, liveIn[labels.get(target ?? '') ?? -1]];
      const later = successors.flatMap((live) => [...(live ?? [])]).filter((register) => !writes.includes(register));
      const live = new Set([...later, ...reads]);
      changed ||= live.size !== liveIn[i].size;
      liveIn[i] = live;
    }
  }
  return code.map(({ text, writes }, i) =>
    text.endsWith(':') ? { text } : { text, live: new Set([...liveIn[i], ...writes]).size },
  );
}
