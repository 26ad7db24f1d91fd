import GUI, { type Controller } from 'lil-gui';
import type { SettingsChange } from '../index.ts';
import { PRESETS } from '../settings/presets.ts';
import { type Definition, SETTINGS } from '../settings/table.ts';
import { matchingPreset, type SettingsStore, withFixedScale } from './store.ts';

const OPEN_GROUPS = ['Lights'];
const CUSTOM = 'custom';

function addControl(folder: GUI, model: Record<string, unknown>, name: string, definition: Definition): Controller {
  if (definition.kind === 'toggle') return folder.add(model, name);
  if (definition.kind === 'choice') return folder.add(model, name, [...definition.options]);
  const { min, max, whole } = definition;
  // No slider can cover a range this wide.
  if (max - min >= 1e6) return folder.add(model, name).min(min).step(1);
  return folder.add(model, name, min, max, whole ? 1 : max - min > 20 ? 0.1 : 0.001);
}

/** A slider in powers of ten, in the row of the light count. */
function addCountSlider(row: Controller, store: SettingsStore, generatedLights: number): void {
  const slider = Object.assign(document.createElement('input'), {
    type: 'range',
    min: '0',
    max: '6',
    step: '0.01',
    ariaLabel: 'Light count',
  });
  const field = row.$widget.querySelector('input');
  const count = (): number => Math.round(Number((10 ** slider.valueAsNumber).toPrecision(2)));
  // Generating many lights takes a moment, so those wait until the slider is let go.
  slider.oninput = (): void => {
    if (count() <= 20_000) store.change({ lights: count() });
    else if (field) field.value = `${count()}`;
  };
  slider.onchange = (): void => store.change({ lights: count() });
  store.watch(({ lights }) => {
    slider.valueAsNumber = Math.log10(Math.max(1, lights === 'auto' ? generatedLights : lights));
  });
  row.$widget.prepend(slider);
}

/** A control for every row of the settings table. `generatedLights` is what `lights=auto` comes to. */
export function createGui(store: SettingsStore, generatedLights: number): GUI {
  const gui = new GUI({ title: 'Settings', width: 300 });
  const model: Record<string, unknown> = {};
  store.watch((settings) => {
    Object.assign(model, settings, { preset: matchingPreset(settings) ?? CUSTOM });
    if (settings.lights === 'auto') model.lights = generatedLights;
    for (const controller of gui.controllersRecursive()) controller.updateDisplay();
  });
  const connect = (controller: Controller, label: string, help: string): void => {
    const { property } = controller;
    controller
      .name(label)
      .onChange((value: unknown) =>
        store.change(value === CUSTOM ? {} : withFixedScale({ [property]: value } as SettingsChange)),
      );
    controller.domElement.title = help.replaceAll('`', '');
    controller.domElement.dataset.setting = property;
  };

  connect(
    gui.add(model, 'preset', [...Object.keys(PRESETS), CUSTOM]),
    'Preset',
    'Sets the estimator and reuse together.',
  );
  const folders = new Map<string, GUI>();
  for (const [name, definition] of Object.entries(SETTINGS)) {
    const folder =
      folders.get(definition.group) ?? gui.addFolder(definition.group).open(OPEN_GROUPS.includes(definition.group));
    folders.set(definition.group, folder);
    const controller = addControl(folder, model, name, definition);
    connect(controller, definition.label, definition.help);
    if (name === 'lights') addCountSlider(controller, store, generatedLights);
  }
  return gui;
}
