// One task at a time. Of those that wait, only the latest is worth running.

export class Runner {
  #waiting = null;
  #running = null;
  #listeners;

  /** `listeners` holds onError(error) and onBusy(isBusy). */
  constructor(listeners) {
    this.#listeners = listeners;
  }

  /** Lets the running task finish, so that a drag shows pictures however slowly they come. */
  follow(task) {
    this.#waiting = task;
    if (!this.#running) this.#drain();
  }

  replace(task) {
    this.cancel();
    this.follow(task);
  }

  cancel() {
    this.#waiting = null;
    this.#running?.abort();
  }

  async #drain() {
    this.#listeners.onBusy(true);
    while (this.#waiting) {
      const task = this.#waiting;
      this.#waiting = null;
      this.#running = new AbortController();
      try {
        await task(this.#running.signal);
      } catch (error) {
        if (!this.#running.signal.aborted) this.#listeners.onError(error);
      }
    }
    this.#running = null;
    this.#listeners.onBusy(false);
  }
}
