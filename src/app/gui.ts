import GUI, { type Controller } from 'lil-gui';
import type { ManylightRenderer, Settings, SettingsChange } from '../index.ts';
import { PRESETS, type PresetName } from '../settings/presets.ts';
import { type Definition, SETTINGS, type SettingName } from '../settings/table.ts';
import { notify } from './overlay.ts';

const OPEN_GROUPS = ['Lights'];
const CUSTOM = 'custom';

function matchingPreset(settings: Settings): string {
  const matches = (preset: object): boolean =>
    Object.entries(preset).every(([name, value]) => settings[name as SettingName] === value);
  return Object.entries(PRESETS).find(([, preset]) => matches(preset))?.[0] ?? CUSTOM;
}

function addControl(folder: GUI, model: Record<string, unknown>, name: string, definition: Definition): Controller {
  if (definition.kind === 'toggle') return folder.add(model, name);
  if (definition.kind === 'choice') return folder.add(model, name, [...definition.options]);
  const { min, max, whole } = definition;
  return folder.add(model, name, min, max, whole ? 1 : max - min > 20 ? 0.1 : 0.001);
}

/** A control for every row of the settings table. `generatedLights` is what `lights=auto` comes to. */
export function createGui(renderer: ManylightRenderer, generatedLights: number): GUI {
  const gui = new GUI({ title: 'Settings', width: 290 });
  const model: Record<string, unknown> = {};
  const refresh = (): void => {
    const { settings } = renderer;
    Object.assign(model, settings, { preset: matchingPreset(settings) });
    if (settings.lights === 'auto') model.lights = generatedLights;
    for (const controller of gui.controllersRecursive()) controller.updateDisplay();
  };
  const change = (settings: SettingsChange): void => {
    try {
      renderer.configure(settings);
    } catch (error) {
      notify((error as Error).message);
    }
    refresh();
  };
  const describe = (controller: Controller, name: string, label: string, help: string): void => {
    controller.name(label);
    controller.domElement.title = help.replaceAll('`', '');
    controller.domElement.dataset.setting = name;
  };
  refresh();

  const preset = gui.add(model, 'preset', [...Object.keys(PRESETS), CUSTOM]);
  preset.onChange((name: string) => change(name === CUSTOM ? {} : { preset: name as PresetName }));
  describe(preset, 'preset', 'Preset', 'Sets the estimator and reuse together.');

  const folders = new Map<string, GUI>();
  for (const [name, definition] of Object.entries(SETTINGS)) {
    const folder =
      folders.get(definition.group) ?? gui.addFolder(definition.group).open(OPEN_GROUPS.includes(definition.group));
    folders.set(definition.group, folder);
    const controller = addControl(folder, model, name, definition).onChange((value: unknown) =>
      change({ [name]: value }),
    );
    describe(controller, name, definition.label, definition.help);
  }
  return gui;
}
