import { MADE_BY_CODE } from '../content/defaults.ts';
import { SURROUNDINGS } from '../content/saved-view.ts';
import { PRESETS } from '../settings/presets.ts';
import { SETTINGS } from '../settings/table.ts';
import { describeValues } from '../settings/validate.ts';
import { COMPARE_LIMITS } from './compare.ts';

export function helpText(): string {
  const settings = Object.entries(SETTINGS).map(
    ([name, definition]) =>
      `  ${name}: ${describeValues(definition)} (default ${definition.default})\n      ${definition.help}`,
  );
  return `Usage:
  manylight [FILE...] [--port N]              Serves the viewer on this machine
  manylight render [FILE...] --out IMAGE      Renders an image, or a range of frames
  manylight compare IMAGE REFERENCE           Measures how two images differ
  manylight --help | --version

A FILE is a .gltf or .glb model, an .hdr or .exr environment, or a folder. Together they form one scene; with no
model, Sponza. The first camera found is used. render also takes the name of a built-in scene: ${[...MADE_BY_CODE.keys()].join(' or ')}.

render:
  --out IMAGE           .png is the displayed image; .pfm and .exr are linear radiance
  --size WxH            Default 640x360
  --frames N            Frames to render, 1/60 s apart. The last is written. Default 32, or 1 for an exact method
  --range FIRST-LAST    Writes each of these frames, the same however a sequence is split. Its number replaces
                        #### in IMAGE, and --frames is how many frames lead up to each
  --time S              The time of frame 0, in seconds. Default 0
  --seed N              Starts the random numbers. Default 0
  --settings FILE.json  The settings and the view, as the viewer saves them
  --preset NAME         Over that file. One of ${Object.keys(PRESETS).join(', ')}
  --set KEY=VALUE       A setting, over the preset. May be repeated
  --surroundings NAME   One of ${SURROUNDINGS.join(', ')}. Default: studio for a model with no light and no camera
  --viewpoint NAME      One of the viewer's list of views, such as outside, inside, front, side or above
  --stats FILE.json     Writes the adapter, rays, memory and median times
  --quiet               Shows no progress

compare exits with 0 if the images match, 1 if they differ, and 2 if they cannot be compared:
  --diff FILE.png       Where the difference is drawn. Default: IMAGE's name, ending in .diff.png
  --max-relmse X        Default ${COMPARE_LIMITS['max-relmse']}
  --max-block-error X   Default ${COMPARE_LIMITS['max-block-error']}
  --max-energy-error X  Default ${COMPARE_LIMITS['max-energy-error']}

Settings:
${settings.join('\n')}
`;
}
