import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { installPackages, run } from '../../src/cli/debian.ts';
import { packageFolder } from '../../src/cli/paths.ts';
import type { Say } from '../../src/cli/say.ts';

/** A SIMD's registers in units of one wave64 register, and its slots for waves. */
export const GPUS = {
  vega10: { architecture: 'GCN 5', registers: 256, slots: 10 },
  navi21: { architecture: 'RDNA 2', registers: 512, slots: 16 },
  navi31: { architecture: 'RDNA 3', registers: 768, slots: 16 },
};

export type Family = keyof typeof GPUS;

export interface Compiled {
  vgprs: number;
  spills: number;
  scratchBytes: number;
  ldsBytes: number;
  /** Waves a SIMD. */
  waves: number;
  limitedBy: 'VGPRs' | 'LDS' | 'wave slots';
  valu: number;
  packed: number;
  isa: string;
}

/** Builds the small program that drives AMD's compiler. */
export function buildDriver(folder: string, say: Say): string {
  installPackages(['gcc', 'libc6-dev', 'libvulkan-dev'], "running AMD's shader compiler", say);
  const program = join(folder, 'radv-stats');
  run('cc', [join(packageFolder(), 'tools', 'occupancy', 'radv-stats.c'), '-lvulkan', '-o', program]);
  return program;
}

function parse(text: string, family: Family): Compiled {
  const [statistics, isa] = text.split('-- ISA\n');
  const value = (name: string): number => {
    const found = new RegExp(`^${name}: (\\d+)`, 'm').exec(statistics);
    if (!found) throw new Error(`the driver reported no "${name}"`);
    return Number(found[1]);
  };
  const { registers, slots } = GPUS[family];
  const [vgprs, waveSize] = [value('VGPRs'), value('Wave size')];
  // On RDNA the driver counts in waves of 32.
  const waves = value('Subgroups per SIMD') / (family === 'vega10' ? 1 : waveSize / 32);
  const byRegisters = Math.floor((registers * 64) / waveSize / vgprs);
  return {
    vgprs,
    waves,
    spills: value('Spilled VGPRs') + value('Spilled SGPRs'),
    scratchBytes: value('Scratch size'),
    ldsBytes: value('LDS size'),
    // A kernel with no LDS has only the other two limits.
    limitedBy:
      value('LDS size') > 0 && waves < Math.min(byRegisters, slots)
        ? 'LDS'
        : byRegisters < slots
          ? 'VGPRs'
          : 'wave slots',
    valu: value('VALU'),
    packed: isa.match(/^\s*v_pk_\w+_f16/gm)?.length ?? 0,
    isa,
  };
}

export async function compileForAmd(
  program: string,
  manifest: string | undefined,
  family: Family,
  files: string[],
): Promise<Compiled[]> {
  const icd = manifest ?? '/usr/share/vulkan/icd.d/radeon_icd.x86_64.json';
  const env = { ...process.env, RADV_FORCE_FAMILY: family, VK_ICD_FILENAMES: icd, MESA_SPIRV_DUMP_PATH: undefined };
  const { stdout } = await promisify(execFile)(program, files, { env, maxBuffer: 1 << 29 });
  return stdout
    .split(/^== .*\n/m)
    .slice(1)
    .map((text) => parse(text, family));
}
