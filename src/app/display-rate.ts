const REFRESHES = 60;

/** The time between two refreshes of the display. Call it before drawing starts: a busy GPU holds refreshes back. */
export async function measureRefreshMs(): Promise<number> {
  const times: number[] = [];
  while (times.length <= REFRESHES) times.push(await new Promise((resolve) => requestAnimationFrame(resolve)));
  const gaps = times.slice(1).map((time, i) => time - times[i]);
  // Long gaps are missed refreshes. The rest are averaged, since some browsers round times to 1 ms.
  const short = gaps.toSorted((a, b) => a - b)[REFRESHES / 10];
  const single = gaps.filter((gap) => gap <= 1.5 * short);
  return single.reduce((sum, gap) => sum + gap, 0) / single.length;
}
