/** A measured value with the range that it should lie in. */
export interface Judged {
  text: string;
  met: boolean;
}

export type Cell = string | Judged;

export const figure = (value: number, digits = 3): string => `${Number(value.toPrecision(digits))}`;

export const atMost = (value: number, limit: number): Judged => ({
  text: `${figure(value)} (≤ ${limit})`,
  met: value <= limit,
});

export const atLeast = (value: number, limit: number): Judged => ({
  text: `${figure(value)} (≥ ${limit})`,
  met: value >= limit,
});

export const nearOne = (value: number, tolerance: number): Judged => ({
  text: `${value.toFixed(3)} (± ${tolerance})`,
  met: Math.abs(value - 1) <= tolerance,
});

/** Prints Markdown tables row by row, and remembers whether every target was met. */
export class Report {
  missed = 0;

  table(title: string, columns: string[]): void {
    console.log(`\n### ${title}\n`);
    this.row(columns);
    console.log(`|${'---|'.repeat(columns.length)}`);
  }

  row(cells: Cell[]): void {
    const texts = cells.map((cell) =>
      typeof cell === 'string' ? cell : `${cell.text}${cell.met ? '' : ' **missed**'}`,
    );
    this.missed += cells.filter((cell) => typeof cell !== 'string' && !cell.met).length;
    console.log(`| ${texts.join(' | ')} |`);
  }
}

/** Runs the sections named in `args`, or all. Returns the exit status. */
export async function runSections<Context>(
  args: string[],
  sections: Record<string, (context: Context, report: Report) => Promise<void>>,
  open: () => Promise<Context>,
): Promise<number> {
  const unknown = args.find((name) => !Object.hasOwn(sections, name));
  if (unknown)
    throw new Error(`unknown section ${JSON.stringify(unknown)}; there are ${Object.keys(sections).join(', ')}`);
  const context = await open();
  const { description, vendor } = (await navigator.gpu.requestAdapter())?.info ?? {};
  console.log(`Adapter: ${description || vendor}`);
  const report = new Report();
  for (const name of args.length > 0 ? args : Object.keys(sections)) await sections[name](context, report);
  console.log(`\n${report.missed === 0 ? 'Every target was met.' : `Targets missed: ${report.missed}.`}`);
  return Math.sign(report.missed);
}
