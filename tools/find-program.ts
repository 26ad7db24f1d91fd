import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The first that exists: of the commands, on PATH, and then of the places where an installer puts them. */
export function findProgram(commands: string[], installed: string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return [...commands.flatMap((name) => folders.map((folder) => join(folder, name))), ...installed].find(existsSync);
}
