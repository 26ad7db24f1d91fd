import { settingsOfStep, TOUR, type TourStep } from '../content/tour.ts';
import type { Settings } from '../index.ts';
import { element } from './overlay.ts';
import type { Viewer } from './viewer.ts';

/** Steps through ReSTIR on the scene that is there, and afterwards gives the user's settings back. */
export class TourPanel {
  private index = 0;
  /** Only while the tour is open. */
  private settingsBefore: Partial<Settings> | undefined;

  constructor(private readonly viewer: Viewer) {
    element('tour-toggle').onclick = (): void => (this.settingsBefore ? this.close() : this.show(TOUR[0]));
    element('tour-back').onclick = (): void => this.show(TOUR[this.index - 1]);
    element('tour-next').onclick = (): void => this.show(TOUR[this.index + 1]);
    element('tour-close').onclick = (): void => this.close();
  }

  /** `before` is what closing the tour goes back to. */
  show(step: TourStep, before: Settings = this.viewer.store.settings): void {
    const { store, loader } = this.viewer;
    const settings = settingsOfStep(step);
    this.settingsBefore ??= Object.fromEntries(Object.entries(before).filter(([name]) => name in settings));
    // The steps' fixed exposures are Sponza's.
    const isSponza = `${loader.addresses}` === 'sponza';
    store.change(isSponza ? settings : { ...settings, autoExposure: true, exposure: 0 });

    this.index = TOUR.indexOf(step);
    element('tour-title').textContent = `${this.index + 1} of ${TOUR.length}: ${step.title}`;
    element('tour-text').textContent = step.text;
    element<HTMLButtonElement>('tour-back').disabled = this.index === 0;
    element<HTMLButtonElement>('tour-next').disabled = this.index === TOUR.length - 1;
    this.setOpen(true);
  }

  private close(): void {
    this.viewer.store.change(this.settingsBefore ?? {});
    this.settingsBefore = undefined;
    this.setOpen(false);
  }

  private setOpen(open: boolean): void {
    element('tour').hidden = !open;
    element('tour-toggle').ariaPressed = `${open}`;
  }
}
