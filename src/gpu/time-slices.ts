/** Short enough to fit beside a frame at 60 Hz. */
const SLICE_MS = 6;

/** Unlike a timer, a message is not held back in a hidden tab. */
function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = (): void => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}

/** Runs jobs on this thread, one after another, and lets frames and input through between them. */
export class TimeSlices {
  private last: Promise<unknown> = Promise.resolve();
  private sliceEnd = 0;

  run<Result>(job: () => Result): Promise<Result> {
    const result = this.last.then(async () => {
      if (performance.now() >= this.sliceEnd) {
        await nextTask();
        this.sliceEnd = performance.now() + SLICE_MS;
      }
      return job();
    });
    this.last = result.catch(() => {});
    return result;
  }
}
