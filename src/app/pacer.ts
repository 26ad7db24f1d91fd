/** The first wait between two polls of the queue, and the share of the time waited so far that later ones take. */
const [POLL_MS, POLL_BACKOFF] = [2, 0.05];

/** Bounds the frames that the GPU has yet to finish, and times each by the page's clock. */
export class FramePacer {
  private readonly inFlight: Promise<unknown>[] = [];
  private lastFinishedAt = 0;
  private polling = false;

  /** The queue is asked for each time, since a lost device is replaced. */
  constructor(private readonly queue: () => Pick<GPUQueue, 'submit'>) {}

  /** Resolves when fewer than `limit` frames are in flight. */
  async room(limit: number): Promise<void> {
    while (this.inFlight.length >= limit) await this.inFlight[0];
  }

  /**
   * Call it right after submitting a frame. Resolves to how long the page waited for that frame alone, which is its
   * GPU time plus the browser's delay in reporting it.
   */
  track(finished: Promise<unknown>): Promise<number> {
    const submittedAt = performance.now();
    const waited = finished
      .finally(() => this.inFlight.splice(this.inFlight.indexOf(settled), 1))
      .then(() => {
        const startedAt = Math.max(submittedAt, this.lastFinishedAt);
        this.lastFinishedAt = performance.now();
        return this.lastFinishedAt - startedAt;
      });
    const settled: Promise<unknown> = waited.catch(() => {});
    this.inFlight.push(settled);
    if (!this.polling) void this.poll(submittedAt);
    return waited;
  }

  /** Firefox notices finished work only at the next submit, or else after 100 ms. An empty submit will do. */
  private async poll(since: number): Promise<void> {
    this.polling = true;
    while (this.inFlight.length > 0) {
      const waitedMs = performance.now() - Math.max(since, this.lastFinishedAt);
      await new Promise((resolve) => setTimeout(resolve, Math.max(POLL_MS, POLL_BACKOFF * waitedMs)));
      if (this.inFlight.length > 0) this.queue().submit([]);
    }
    this.polling = false;
  }
}

/** One frame is recorded while the GPU works on the one before. More would only add delay. */
const FRAMES_IN_FLIGHT = 2;

const nextAnimationFrame = (): Promise<number> => new Promise((resolve) => requestAnimationFrame(resolve));

/** Calls `draw` at the display's rate, but no faster than the GPU finishes the frames that `pacer` tracks. */
export async function animate(pacer: FramePacer, draw: (now: number) => void | Promise<void>): Promise<never> {
  for (;;) {
    await pacer.room(FRAMES_IN_FLIGHT);
    await draw(await nextAnimationFrame());
  }
}
