import { PRESETS } from '../settings/presets.ts';
import { SETTINGS } from '../settings/table.ts';
import { describeValues } from '../settings/validate.ts';

export function helpText(): string {
  const settings = Object.entries(SETTINGS).map(
    ([name, definition]) =>
      `  ${name}: ${describeValues(definition)} (default ${definition.default})\n      ${definition.help}`,
  );
  return `Usage: manylight render [FILE...] --out IMAGE [options]

The glTF files form one scene; with none, Sponza. The first camera found is used.

  --out IMAGE        .png is the displayed image; .pfm and .exr are linear radiance
  --size WxH         Default 640x360
  --frames N         Frames to render, 1/60 s apart. The last is written. Default 32, or 1 for an exact method
  --time S           The time of the first frame, in seconds. Default 0
  --seed N           Starts the random numbers. Default 0
  --preset NAME      One of ${Object.keys(PRESETS).join(', ')}
  --set KEY=VALUE    A setting, over the preset. May be repeated
  --stats FILE.json  Writes the adapter, rays, memory and median times

Settings:
${settings.join('\n')}
`;
}
