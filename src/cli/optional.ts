/** Native packages are optional dependencies, so that a project which only wants the library can leave them out. */
async function load<Module>(name: string, purpose: string, importIt: () => Promise<Module>): Promise<Module> {
  try {
    return await importIt();
  } catch (error) {
    const cause = (error as Error).message.split('\n')[0];
    throw new Error(`${purpose} needs the package "${name}": run "npm install ${name}" (${cause})`);
  }
}

export const loadSharp = async (): Promise<typeof import('sharp').default> =>
  (await load('sharp', 'reading and writing images', () => import('sharp'))).default;

export const loadDawn = (): Promise<typeof import('webgpu')> =>
  load('webgpu', 'rendering in Node', () => import('webgpu'));
