import type { Stage } from '../content/stage.ts';
import { element } from './overlay.ts';
import type { SettingsStore } from './store.ts';

/** The scene's animations: which one plays, and whether time runs. */
export class Playback {
  time = 0;
  private stage: Stage | undefined;
  private readonly chooser = element<HTMLSelectElement>('clips');

  constructor(private readonly store: SettingsStore) {
    const toggle = element('play-toggle');
    toggle.onclick = (): void => store.change({ animate: !store.settings.animate });
    store.watch(({ animate }) => {
      toggle.textContent = animate ? 'Pause' : 'Play';
    });
    this.chooser.onchange = (): void => {
      this.play(this.clip);
      store.change({ animate: true });
    };
  }

  /** Nothing while all play together. */
  get clip(): number | undefined {
    return this.chooser.selectedIndex > 0 ? this.chooser.selectedIndex - 1 : undefined;
  }

  setStage(stage: Stage): void {
    this.stage = stage;
    this.chooser.replaceChildren(new Option('Default animation'), ...stage.clips.map(({ name }) => new Option(name)));
    this.chooser.hidden = stage.clips.length < 2;
    this.play(undefined);
  }

  play(clip: number | undefined, time = 0): void {
    const found = clip === undefined ? undefined : this.stage?.clips[clip];
    this.chooser.selectedIndex = found ? 1 + (clip as number) : 0;
    this.stage?.play(found);
    this.time = time;
  }

  update(seconds: number): void {
    const { animate, photo } = this.store.settings;
    if (animate && !photo) this.time += seconds;
    this.stage?.setTime(this.time);
  }
}
