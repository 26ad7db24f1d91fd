import { installWebGpu } from '../../src/cli/dawn.ts';
import { installWebPlatform } from '../../src/cli/web-platform.ts';
import type { Stage } from '../../src/content/stage.ts';
import { ManylightRenderer } from '../../src/index.ts';
import { loadSponza, Session, SponzaSession } from '../measure/session.ts';
import type { Options } from './options.ts';

/** One device and one renderer for every measurement. A scene is loaded when it is first asked for. */
export class Lab {
  private sponzaSession: SponzaSession | undefined;
  private shown: Stage | undefined;

  static async open(options: Options): Promise<Lab> {
    installWebPlatform();
    await installWebGpu(console.error);
    return new Lab(await ManylightRenderer.create(), options);
  }

  private constructor(
    private readonly renderer: ManylightRenderer,
    readonly options: Options,
  ) {}

  async sponza(): Promise<SponzaSession> {
    this.sponzaSession ??= new SponzaSession(this.renderer, await loadSponza());
    await this.show(this.sponzaSession.sponza);
    return this.sized(this.sponzaSession);
  }

  async session(stage: Stage): Promise<Session> {
    stage.setTime(0);
    await this.show(stage);
    return this.sized(new Session(this.renderer, stage));
  }

  private async show(stage: Stage): Promise<void> {
    if (stage !== this.shown) await this.renderer.setScene(stage.scene);
    this.shown = stage;
  }

  private sized<Kind extends Session>(session: Kind): Kind {
    session.size = this.options.size ?? session.size;
    return session;
  }
}
