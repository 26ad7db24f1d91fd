// Asks naga, the shader compiler of Firefox and Deno, through a page in Firefox.

const BATCH = 200;

/** Runs in the page. For each shader, its first error or null. */
async function compileInPage(codes) {
  window.nagaDevice ??= await (await navigator.gpu.requestAdapter()).requestDevice({
    requiredFeatures: ['shader-f16'],
  });
  const device = window.nagaDevice;
  return Promise.all(
    codes.map(async (code) => {
      device.pushErrorScope('validation');
      const module = device.createShaderModule({ code });
      const error = await device.popErrorScope();
      if (!error) return null;
      const { messages } = await module.getCompilationInfo();
      return messages.find(({ type }) => type === 'error')?.message ?? error.message;
    }),
  );
}

/** One line for each different error in the shader modules. */
export async function findNagaErrors(page, modules) {
  const errors = new Set();
  for (let first = 0; first < modules.length; first += BATCH) {
    const batch = modules.slice(first, first + BATCH);
    const codes = batch.map(({ code }) => code);
    for (const [i, error] of (await page.evaluate(compileInPage, codes)).entries())
      if (error) errors.add(`${batch[i].label}: ${error}`);
  }
  return [...errors];
}
