import { ShaderError } from '../gpu/compile.ts';
import type { Gpu } from '../gpu/gpu.ts';
import type { Build } from '../gpu/pipelines.ts';
import type { Abilities } from '../passes/frame.ts';
import { type Configuration, isSameConfiguration, recipesOf } from './configuration.ts';

const isPending = ({ program, failure }: Build): boolean => !program && !failure;

/** Compiles a configuration's shaders off the frame, and knows the last configuration that has them all. */
export class Readiness {
  /** Resolves when all that has been asked for has compiled, or failed. */
  done: Promise<unknown> = Promise.resolve();
  /** Why the configuration that was last wanted will never be ready. */
  failure: ShaderError | undefined;
  private ready: Configuration | undefined;
  private preparing: Configuration | undefined;

  constructor(
    private readonly gpu: Gpu,
    private readonly abilities: Abilities,
    private readonly report: (failure: string) => void,
  ) {}

  prepare(configuration: Configuration): Promise<void> {
    const prepared = this.compile(configuration);
    this.done = Promise.all([this.done, prepared]).then(() => {});
    return prepared;
  }

  /** `wanted` if its shaders are ready. Else it has them compiled, and returns the last that was ready, if any. */
  latest(wanted: Configuration): Configuration | undefined {
    if (this.ready && isSameConfiguration(wanted, this.ready)) return wanted;
    const builds = this.buildsOf(wanted);
    const failure = builds.find((build) => build.failure)?.failure;
    this.failure = failure ? new ShaderError(failure) : undefined;
    if (failure) this.report(failure);
    else if (!builds.some(isPending)) this.ready = wanted;
    else if (!this.preparing || !isSameConfiguration(wanted, this.preparing)) void this.prepare(wanted);
    return this.ready;
  }

  /** For a new scene, or new shaders. `instead` counts only if it is ready. */
  forget(instead?: Configuration): void {
    this.ready = instead && this.buildsOf(instead).every(({ program }) => program) ? instead : undefined;
  }

  /** An optional pass that fails leaves the frame, whose other passes may then need other shaders. */
  private async compile(configuration: Configuration): Promise<void> {
    this.preparing = configuration;
    const lost = this.gpu.device.lost.then(() => true);
    for (let builds = this.buildsOf(configuration); builds.some(isPending); builds = this.buildsOf(configuration)) {
      const ended = Promise.all(builds.map(({ done }) => done)).then(() => false);
      if (await Promise.race([ended, lost])) return;
    }
  }

  private buildsOf(configuration: Configuration): Build[] {
    const { device, pipelines } = this.gpu;
    return recipesOf(configuration, device, this.abilities).map((recipe) => pipelines.prepare(recipe));
  }
}
