import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packageFolder } from '../../src/cli/paths.ts';
import { fitAspect } from '../../src/content/stage.ts';
import { type FrameStats, ManylightRenderer } from '../../src/index.ts';
import { MOVING_RIG } from '../measure/references.ts';
import { atMost, type Report } from '../measure/report.ts';
import type { SponzaSession } from '../measure/session.ts';
import { frameMs, lightingMs, medianRatio, spread } from '../measure/timing.ts';

const RELEASE = '0f2f47c';
/** Frames that compile the pipelines and fill the history. */
const WARM_UP = 8;
const ROUNDS = 24;
const TARGETS = [
  { pick: frameMs, limit: 1.05 },
  { pick: lightingMs, limit: 1.2 },
];

/** Built once. It lies below node_modules, so it finds this checkout's packages, and shares its three. */
export async function loadRelease(): Promise<typeof ManylightRenderer> {
  const folder = join(packageFolder(), 'node_modules', '.cache', 'manylight', `release-${RELEASE}`);
  const library = join(folder, 'lib', 'manylight.js');
  if (!existsSync(library)) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    const archive = join(folder, 'source.tar');
    try {
      execFileSync('git', ['archive', '--output', archive, RELEASE], { cwd: packageFolder(), stdio: 'pipe' });
    } catch (cause) {
      throw new Error(`the release section needs git, and a clone that holds the commit ${RELEASE}`, { cause });
    }
    execFileSync('tar', ['-xf', archive], { cwd: folder });
    const { build } = await import('vite');
    await build({
      root: folder,
      logLevel: 'error',
      build: {
        outDir: 'lib',
        minify: false,
        lib: { entry: 'src/index.ts', formats: ['es'], fileName: 'manylight' },
        rolldownOptions: { external: [/^three($|\/)/] },
      },
    });
  }
  return (await import(/* @vite-ignore */ pathToFileURL(library).href)).ManylightRenderer;
}

/** Both draw the same frames of the same scene, each with its own defaults, and take turns at going first. */
export async function release(session: SponzaSession, report: Report): Promise<void> {
  const classes = [ManylightRenderer, await loadRelease()];
  const renderers = await Promise.all(classes.map((each) => each.create()));
  report.table(`Against the release ${RELEASE}`, ['Rig', '`frameMs`', 'Spread', '`lightingMs`', 'Spread']);
  for (const rig of ['court-400', MOVING_RIG]) {
    await session.useRig(rig);
    const { stage, sponza, size } = session;
    fitAspect(stage.camera, size[0] / size[1]);
    for (const renderer of renderers) {
      renderer.setSize(...size);
      await renderer.setScene(sponza.scene);
    }
    const [now, then]: FrameStats[][] = [[], []];
    for (let frame = 0; frame < WARM_UP + ROUNDS; frame++) {
      stage.setTime(frame / 60);
      for (const side of frame % 2 ? [0, 1] : [1, 0]) {
        const stats = await renderers[side].measure(stage.camera, { time: frame / 60 });
        if (frame >= WARM_UP) [now, then][side].push(stats);
      }
    }
    const cells = TARGETS.flatMap(({ pick, limit }) => {
      const [times, baseline] = [now.map(pick), then.map(pick)];
      return [atMost(medianRatio(times, baseline), limit), spread(times, baseline)];
    });
    report.row([rig, ...cells]);
  }
  for (const renderer of renderers) renderer.dispose();
}
