import type { SurroundingsName } from '../content/saved-view.ts';
import type { Stage } from '../content/stage.ts';
import { element } from './overlay.ts';

/** The list of what a scene can be shown in. */
export class SurroundingsChooser {
  private stage: Stage | undefined;
  private shown: SurroundingsName | undefined;
  private readonly chooser = element<HTMLSelectElement>('surroundings');

  constructor() {
    this.chooser.onchange = (): void => this.stage?.surround(this.chooser.value as SurroundingsName);
  }

  setStage(stage: Stage): void {
    this.stage = stage;
    this.update();
  }

  /** A settings file or a dropped environment also changes them. */
  update(): void {
    const name = this.stage?.surroundings ?? 'none';
    // Setting it in every frame would undo the choice in an open list.
    if (name !== this.shown) this.chooser.value = name;
    this.shown = name;
  }
}
