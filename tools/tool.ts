/** Runs a command of tools/, and turns a failure into one line. `main` may return an exit status. */
export async function runTool(main: (args: string[]) => Promise<number | undefined>): Promise<void> {
  try {
    process.exitCode = await main(process.argv.slice(2));
  } catch (error) {
    console.error(`manylight: ${(error as Error).message}`);
    process.exitCode = 1;
  }
  // Dawn would keep the process alive.
  process.stdout.write('', () => process.exit());
}
