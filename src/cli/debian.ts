import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import type { Say } from './say.ts';

export function run(command: string, args: string[], cwd?: string): string {
  try {
    const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
    return execFileSync(command, args, {
      cwd,
      env,
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'pipe'],
      maxBuffer: 1 << 26,
    });
  } catch (error) {
    const { stderr, message } = error as { stderr?: string; message: string };
    throw new Error(`${command} failed: ${(stderr?.trim() || message).split('\n').at(-1)}`);
  }
}

export function releaseName(): string | undefined {
  if (!existsSync('/etc/os-release')) return undefined;
  return /^VERSION_CODENAME=(\w+)/m.exec(readFileSync('/etc/os-release', 'utf8'))?.[1];
}

function isInstalled(name: string): boolean {
  try {
    return run('dpkg-query', ['--status', name]).includes('Status: install ok installed');
  } catch {
    return false;
  }
}

/** Installs what is missing or, lacking the rights, throws the one command that would. */
export function installPackages(names: string[], purpose: string, say: Say): void {
  const missing = names.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  if (!existsSync('/usr/bin/apt-get')) throw new Error(`${purpose} needs these packages: ${missing.join(', ')}`);
  if (process.getuid?.() !== 0) {
    throw new Error(
      `${purpose} needs system packages. Run: sudo sh -c 'apt-get update && apt-get install -y ${missing.join(' ')}'`,
    );
  }
  say(`Installing ${missing.join(', ')} for ${purpose}`);
  try {
    run('apt-get', ['update']);
  } catch (error) {
    // One unreachable source fails the update, though the rest may hold what is needed.
    say((error as Error).message);
  }
  run('apt-get', ['install', '-y', '--no-install-recommends', ...missing]);
}
